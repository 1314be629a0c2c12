import { assertInInjectionContext, runInInjectionContext, type Signal } from '@angular/core';
import { check, checkFields, invalid } from '../../util/options/check';
import { oneOf, type Rule, rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import { STRING_OR_FUNCTION } from '../string-or-function';
import type { AutosaveSource } from '../watching/sources/autosave-source';
import { followRefusals } from './follow-refusals';
import type { RecordOptions, RecordRef } from './record';
import { RecordEditor } from './record-editor';

/** Only `toForm` says what type the record has. Without it, that is the form's. */
interface RecordTypeHint<R> {
  /** The form's value for a record. */
  toForm?: (record: R) => unknown;
}

const NAMES: Rule = {
  description: 'an array of strings',
  accepts: (value) => Array.isArray(value) && value.every(rules.string.accepts),
};

const ENVELOPE: Rule = {
  description: 'a string, or an object with the strings answer and request',
  accepts: (value) =>
    NAMES.accepts(rules.object.accepts(value) ? Object.values(value as object) : [value]),
};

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
export function injectRecord<T extends object, R extends object = T>(
  form: () => {
    /** The value of a Signal Forms form. */
    readonly value: Signal<T>;
    /** Whether the value may be saved. */
    readonly valid: Signal<boolean>;
  },
  options: RecordOptions<NoInfer<T>, NoInfer<R>> & RecordTypeHint<R>,
): RecordRef<R>;
/**
 * Makes a reactive form, a template-driven form or a writable signal the editor of one JSON object on a
 * server. Needs `withOutbox()` and `withOwner`, and an injection context or the `injector` option.
 */
export function injectRecord<T extends object, R extends object = T>(
  form: AutosaveSource<T>,
  options: RecordOptions<NoInfer<T>, NoInfer<R>> & RecordTypeHint<R>,
): RecordRef<R>;
export function injectRecord<T extends object, R extends object = T>(
  form: AutosaveSource<T>,
  options: RecordOptions<NoInfer<T>, NoInfer<R>> & RecordTypeHint<R>,
): RecordRef<R> {
  const { injector, ...rest } = checkFields(check('options', options, rules.object), {
    initial: rules.function,
    createAt: STRING_OR_FUNCTION,
    idField: rules.string,
    toForm: rules.function,
    toRecord: rules.function,
    envelope: ENVELOPE,
    omit: NAMES,
    headers: rules.object,
    method: oneOf('PUT', 'PATCH'),
    version: rules.object,
    create: rules.boolean,
    merge: rules.function,
    debounce: rules.finiteOrZero,
    maxWait: rules.positive,
    isValid: rules.function,
    readFieldErrors: rules.function,
  });
  if (injector) return runInInjectionContext(injector, () => injectRecord<T, R>(form, rest));
  assertInInjectionContext(injectRecord);
  check('url', rest.url, STRING_OR_FUNCTION);
  if (!rest.toForm !== !rest.toRecord)
    throw invalid('toForm and toRecord', 'given together', undefined);
  if (rest.version) check('version.field', rest.version.field, rules.string);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const names =
      'url initial createAt idField toForm toRecord envelope omit headers method version create merge debounce maxWait isValid readFieldErrors injector'.split(
        ' ',
      );
    warnOfUnusedOptions(rest, names, 'injectRecord', {
      version: ['field'],
      envelope: ['answer', 'request'],
    });
  }
  const editor = new RecordEditor<T, R>(form, rest);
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
