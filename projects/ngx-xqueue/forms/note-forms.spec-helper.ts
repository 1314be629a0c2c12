import { resource, signal } from '@angular/core';
import { FormControl, FormGroup, Validators } from '@angular/forms';
import { form, required, validateAsync } from '@angular/forms/signals';

const SILENTLY = { emitEvent: false };

/** Each makes a form in the injection context. `validate` is its asynchronous validator, if any. */
export const FORMS = {
  reactive(note, validate) {
    const text = new FormControl(note.text, Validators.required);
    if (validate) text.addAsyncValidators(({ value }) => validate(value));
    const [id, version] = [new FormControl(note.id), new FormControl(note.version)];
    const source = new FormGroup({ id, text, version });
    return {
      source,
      read: () => source.getRawValue(),
      write: (fields) => source.patchValue(fields),
      patch: (fields) => source.patchValue(fields, SILENTLY),
    };
  },
  signal(note, validate) {
    const model = signal(note);
    const source = form(model, (path) => {
      required(path.text);
      if (!validate) return;
      validateAsync(path.text, {
        params: ({ value }) => value(),
        factory: (params) => resource({ params, loader: ({ params }) => validate(params) }),
        onSuccess: (errors) => (errors ? { kind: 'taken' } : undefined),
        onError: () => undefined,
      });
    });
    return {
      source,
      read: model,
      write: (fields) => model.update((old) => ({ ...old, ...fields })),
    };
  },
};
