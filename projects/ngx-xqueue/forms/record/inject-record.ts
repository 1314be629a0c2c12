import { assertInInjectionContext, runInInjectionContext, type Signal } from '@angular/core';
import { ɵcheck, ɵcheckOptions, ɵoneOf, ɵrules, ɵwarnOfUnusedOptions } from 'ngx-xqueue/private';
import type { AutosaveSource } from '../autosave/sources/autosave-source';
import { STRING_OR_FUNCTION } from '../string-or-function';
import type { RecordOptions, RecordRef } from './record';
import { RecordEditor } from './record-editor';

/**
 * Makes a form the editor of one JSON object on a server. It loads the record, saves each valid edit
 * through the outbox, and merges it with what other tabs and devices have done.
 *
 * Needs `provideXQueue(withOutbox())`, and an injection context or the `injector` option. Throws a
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
 * server. Needs `provideXQueue(withOutbox())`, and an injection context or the `injector` option.
 */
export function injectRecord<T extends object>(
  form: AutosaveSource<T>,
  options: RecordOptions<NoInfer<T>>,
): RecordRef<T>;
export function injectRecord<T extends object>(
  form: AutosaveSource<T>,
  options: RecordOptions<NoInfer<T>>,
): RecordRef<T> {
  const { injector, ...rest } = ɵcheckOptions(ɵcheck('options', options, ɵrules.object), {
    method: ɵoneOf('PUT', 'PATCH'),
    version: ɵrules.object,
    create: ɵrules.boolean,
    merge: ɵrules.function,
    debounce: ɵrules.finiteOrZero,
    maxWait: ɵrules.positive,
    isValid: ɵrules.function,
  });
  if (injector) return runInInjectionContext(injector, () => injectRecord(form, rest));
  assertInInjectionContext(injectRecord);
  ɵcheck('url', rest.url, STRING_OR_FUNCTION);
  if (rest.version) ɵcheck('version.field', rest.version.field, ɵrules.string);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const names = 'url method version create merge debounce maxWait isValid injector'.split(' ');
    ɵwarnOfUnusedOptions(rest, names, 'injectRecord', { version: ['field'] });
  }
  const editor = new RecordEditor<T>(form, rest);
  return {
    status: editor.status,
    error: editor.error,
    conflict: editor.conflict,
    resolve: (choice) => editor.resolve(choice),
    flush: () => editor.flush(),
    reload: () => editor.reload(),
    revert: () => editor.revert(),
    remove: () => editor.remove(),
  };
}
