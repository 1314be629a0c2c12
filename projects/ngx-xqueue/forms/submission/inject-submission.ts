import { assertInInjectionContext, runInInjectionContext } from '@angular/core';
import {
  ɵcheck,
  ɵcheckOptions,
  ɵoneOf,
  type ɵRule,
  ɵrules,
  ɵwarnOfUnusedOptions,
} from 'ngx-xqueue/private';
import type { Submission, SubmissionAction, SubmissionOptions } from './submission';
import { Submitter } from './submitter';

const LANE: ɵRule = {
  description: 'a string or a function',
  accepts: (lane) => typeof lane === 'string' || typeof lane === 'function',
};

/**
 * Makes a submission, which calls `action` with a form's values one at a time, in order. Values
 * that it has accepted are sent even if the component is destroyed, but not if the page closes.
 *
 * Throws a `TypeError` for a bad option. Needs an injection context, or the `injector` option.
 *
 * @example
 * const save = injectSubmission(
 *   (note: { id: string; text: string }) => http.put(`/api/notes/${note.id}`, note),
 *   { mode: 'latest', lane: (note) => `note ${note.id}` },
 * );
 * save.submit({ id: '7', text: 'Ring twice' }).then(({ status }) => console.log(status));
 */
export function injectSubmission<T, R>(
  action: SubmissionAction<T, R>,
  options: SubmissionOptions<NoInfer<T>> = {},
): Submission<T, R> {
  ɵcheck('action', action, ɵrules.function);
  const checked = ɵcheckOptions(options, {
    mode: ɵoneOf('queue', 'latest', 'drop'),
    onError: ɵoneOf('continue', 'halt'),
    lane: LANE,
  });
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const names = ['mode', 'onError', 'lane', 'retry', 'injector'];
    ɵwarnOfUnusedOptions(checked, names, 'a submission');
  }
  const create = (): Submission<T, R> => new Submitter(action, checked);
  if (checked.injector) return runInInjectionContext(checked.injector, create);
  assertInInjectionContext(injectSubmission);
  return create();
}
