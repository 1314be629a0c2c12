import { assertInInjectionContext, runInInjectionContext, type Signal } from '@angular/core';
import { check, checkFields } from '../../util/options/check';
import { oneOf, rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import { STRING_OR_FUNCTION } from '../string-or-function';
import type { AutosaveSource } from '../watching/sources/autosave-source';
import { followRefusals } from './follow-refusals';
import type { RecordOptions, RecordRef } from './record';
import { RecordEditor } from './record-editor';

/**
 * Makes a form the editor of one JSON object on a server. It loads the record, saves each valid edit
 * through the outbox, and merges it with what other tabs and devices have done.
 *
 * Needs `withOutbox()` and `withOwner`, and an injection context or the `injector` option. Throws a
 * `TypeError` for a bad form or option.
 *
 * @example
 * const id = signal('7');
 * const model = signal({ title: '', text: '' });
 * const note = injectRecord(model, { url: () => `/api/notes/${id()}` });
 * console.log(note.status());
 */
export function injectRecord<T extends object>(
  form: () => {
    /** The value of a Signal Forms form. */
    readonly value: Signal<T>;
    /** Whether the value may be saved. */
    readonly valid: Signal<boolean>;
  },
  options: RecordOptions<NoInfer<T>>,
): RecordRef<T>;
/**
 * Makes a reactive form, a template-driven form or a writable signal the editor of one JSON object on a
 * server. Needs `withOutbox()` and `withOwner`, and an injection context or the `injector` option.
 */
export function injectRecord<T extends object>(
  form: AutosaveSource<T>,
  options: RecordOptions<NoInfer<T>>,
): RecordRef<T>;
export function injectRecord<T extends object>(
  form: AutosaveSource<T>,
  options: RecordOptions<NoInfer<T>>,
): RecordRef<T> {
  const { injector, ...rest } = checkFields(check('options', options, rules.object), {
    method: oneOf('PUT', 'PATCH'),
    version: rules.object,
    create: rules.boolean,
    merge: rules.function,
    debounce: rules.finiteOrZero,
    maxWait: rules.positive,
    isValid: rules.function,
    readFieldErrors: rules.function,
  });
  if (injector) return runInInjectionContext(injector, () => injectRecord(form, rest));
  assertInInjectionContext(injectRecord);
  check('url', rest.url, STRING_OR_FUNCTION);
  if (rest.version) check('version.field', rest.version.field, rules.string);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const names =
      'url method version create merge debounce maxWait isValid readFieldErrors injector'.split(
        ' ',
      );
    warnOfUnusedOptions(rest, names, 'injectRecord', { version: ['field'] });
  }
  const editor = new RecordEditor<T>(form, rest);
  return {
    status: editor.status,
    error: editor.error,
    fieldErrors: followRefusals(editor, form, rest),
    conflict: editor.conflict,
    resolve: (choice) => editor.resolve(choice),
    flush: () => editor.flush(),
    reload: () => editor.reload(),
    revert: () => editor.revert(),
    remove: () => editor.remove(),
  };
}
