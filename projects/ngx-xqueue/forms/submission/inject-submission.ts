import { assertInInjectionContext, runInInjectionContext } from '@angular/core';
import { ɵcheck, ɵcheckOptions, ɵoneOf, ɵrules } from 'ngx-xqueue/private';
import type { Submission, SubmissionAction, SubmissionOptions } from './submission';
import { Submitter } from './submitter';

/** Sends a form's values one at a time. Accepted values are sent even if the component is gone. */
export function injectSubmission<T, R>(
  action: SubmissionAction<T, R>,
  options: SubmissionOptions = {},
): Submission<T, R> {
  ɵcheck('action', action, ɵrules.function);
  const checked = ɵcheckOptions(options, {
    mode: ɵoneOf('queue', 'latest', 'drop'),
    onError: ɵoneOf('continue', 'halt'),
    lane: ɵrules.string,
  });
  const create = (): Submission<T, R> => new Submitter(action, checked);
  if (checked.injector) return runInInjectionContext(checked.injector, create);
  assertInInjectionContext(injectSubmission);
  return create();
}
