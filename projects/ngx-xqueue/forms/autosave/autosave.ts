import { assertInInjectionContext, type Injector, runInInjectionContext } from '@angular/core';
import { check, checkFields, invalid } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import type { Submission, SubmissionOutcome } from '../submission/submission';
import { Submitter } from '../submission/submitter';
import type { AutosaveSource } from '../watching/sources/autosave-source';
import { Autosaver } from './autosaver';

/** The options of `autosave`, for values of type `T`. */
export interface AutosaveOptions<T> {
  /** Milliseconds without a change before a value is submitted: 0 or more. Default: 500. */
  debounce?: number;
  /**
   * The longest time, in milliseconds, that steady typing puts a save off: above 0, or `Infinity`.
   * Default: twenty times `debounce`.
   */
  maxWait?: number;
  /** A test that a value must pass, besides the form's own validators. */
  isValid?: (value: T) => boolean;
  /** For calls outside an injection context. */
  injector?: Injector;
}

/** Controls a running `autosave`. Its state is on the submission's signals. */
export interface Autosave<R = unknown> {
  /**
   * Submits the current value without waiting for the debounce, and sends again the values that
   * failed. Resolves with the current value's outcome, or `undefined` if that value is invalid or
   * needs no saving. Waits up to 10 s for a pending validator.
   */
  flush(): Promise<SubmissionOutcome<R> | undefined>;
  /**
   * Puts another record in the form without losing the last edit: submits that edit, runs
   * `putRecord`, and takes what the form then holds as saved.
   *
   * `putRecord` runs untracked, and during this call unless the edit waits for a validator. If it
   * returns a promise, setting the form must be its last step. Resolves once the record is in the
   * form, and rejects with what `putRecord` throws.
   */
  load(putRecord: () => unknown): Promise<void>;
  /**
   * Takes the current value as saved, and gives up its record's edits that wait or have failed. A
   * request in flight runs to its end. To keep the edits, use `load`.
   */
  markSaved(): void;
}

/**
 * Submits each valid new value of `source`: after a pause in the typing, when the page is hidden or
 * closes, and on destroy. The first value counts as saved. A save that fails for a passing reason,
 * such as a dead network, is tried again.
 *
 * Throws a `TypeError` for a bad source or option, and for a submission in `drop` mode. Needs
 * `withOwner`, and an injection context, or the `injector` option.
 *
 * @example
 * const text = new FormControl('', { nonNullable: true });
 * const save = injectSubmission((value: string) => http.put('/api/note', { text: value }), {
 *   mode: 'latest',
 * });
 * const saving = autosave(text, save, { debounce: 300 });
 * saving.load(() => text.setValue('As the server has it'));
 */
export function autosave<T, R>(
  source: AutosaveSource<NoInfer<T>>,
  submission: Submission<T, R>,
  options: AutosaveOptions<NoInfer<T>> = {},
): Autosave<R> {
  const { injector, ...rest } = checkFields(options, {
    debounce: rules.finiteOrZero,
    maxWait: rules.positive,
    isValid: rules.function,
  });
  if (injector) return runInInjectionContext(injector, () => autosave(source, submission, rest));
  assertInInjectionContext(autosave);
  if (!(submission instanceof Submitter)) {
    const allowed = 'what injectSubmission has returned, with your own code in its action';
    throw invalid('submission', allowed, submission);
  }
  if (submission.options.mode === 'drop') {
    throw invalid('mode', '"queue" or "latest" for autosave, which would lose edits', 'drop');
  }
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnOfUnusedOptions(rest, ['debounce', 'maxWait', 'isValid', 'injector'], 'autosave');
  }
  const { debounce = 500, maxWait = 20 * debounce, isValid = () => true } = rest;
  const autosaver = new Autosaver<T, R>(source, submission, { debounce, maxWait, isValid });
  return {
    flush: () => autosaver.flush(),
    load: (putRecord) => autosaver.load(check('putRecord', putRecord, rules.function)),
    markSaved: () => autosaver.markSaved(),
  };
}
