import { readFailure } from '../../answers/read-failure';
import type { RetryOptions } from '../../queue/task/task';
import { waitBeforeRetry } from '../../util/backoff';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';

/** The offset is wrong, or an attempt that was cut off still holds the upload on the server. */
const OUT_OF_STEP: readonly unknown[] = [409, 423];

/**
 * The `retry` that a list of `tusUpload` or `s3Upload` has by default. It tries again after a cut, a
 * stall, a server's passing trouble or a wrong offset, and waits as long as `Retry-After` says. A refusal
 * such as 413, or a file that cannot be read, fails at once.
 *
 * `retries` is an integer from 0, or `Infinity`, and 10 by default. Throws a `TypeError` otherwise.
 *
 * @example
 * const uploads = injectTasks(tusUpload({ endpoint: '/files' }), { retry: tusRetry(20) });
 */
export function tusRetry(retries = 10): RetryOptions {
  return {
    retries: check('retries', retries, rules.countOrZero),
    when: mayPass,
    delay: (error, attempt) => waitBeforeRetry(attempt, readFailure(error)?.namedWait),
  };
}

function mayPass(error: unknown): boolean {
  const failure = readFailure(error);
  return (
    !!failure && (failure.mayPass || (OUT_OF_STEP.includes(failure.status) && !failure.isFinal))
  );
}
