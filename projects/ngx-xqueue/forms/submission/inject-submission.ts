import { assertInInjectionContext, runInInjectionContext } from '@angular/core';
import { check, checkFields } from '../../util/options/check';
import { checkRetry } from '../../util/options/check-retries';
import { oneOf, rules } from '../../util/options/rules';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import type { SubmissionDestination } from '../outbox/types';
import { STRING_OR_FUNCTION } from '../string-or-function';
import type { Destination } from './destination';
import type { Submission, SubmissionAction, SubmissionOptions } from './submission';
import { Submitter } from './submitter';

/**
 * Makes a submission, which calls `action` with a form's values one at a time, in order. Values
 * that it has accepted are sent even if the component is destroyed, and the page asks before it
 * closes on them. For values that outlast the page, give `XOutbox.destination(…)` as the action.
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
  action: SubmissionAction<T, R> | SubmissionDestination<T, R>,
  options: SubmissionOptions<NoInfer<T>> = {},
): Submission<T, R> {
  const destination = (action as SubmissionDestination<T, R> | undefined)?.ɵdestination;
  if (!destination) check('action', action, rules.function);
  const checked = checkFields(options, {
    mode: oneOf('queue', 'latest', 'drop'),
    onError: oneOf('continue', 'halt'),
    lane: STRING_OR_FUNCTION,
    retry: rules.object,
    timeout: rules.positive,
    dedupe: rules.boolean,
    guard: rules.boolean,
    readFieldErrors: rules.function,
  });
  if (checked.retry) checkRetry(checked.retry);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const names = 'mode onError lane retry timeout dedupe guard form readFieldErrors injector';
    warnOfUnusedOptions(checked, names.split(' '), 'a submission');
  }
  const write: Destination<T, R>['write'] = (value, _author, signal) =>
    (action as SubmissionAction<T, R>)(value, { signal });
  const create = (): Submission<T, R> =>
    new Submitter(destination ?? { isDurable: false, write }, checked);
  if (checked.injector) return runInInjectionContext(checked.injector, create);
  assertInInjectionContext(injectSubmission);
  return create();
}
