import {
  ɵanswerKind,
  ɵforbidsRetry,
  type ɵHeaderReader,
  ɵreadErrorHeaders,
  ɵreadRetryAfter,
} from 'ngx-xqueue/answers/private';
import type { RetryOptions } from 'ngx-xqueue/core';
import { ɵresponseBehind } from 'ngx-xqueue/http/private/light';
import { ɵbackoff, ɵcheck, ɵrules } from 'ngx-xqueue/private';

/** An attempt that was cut off may still hold the upload on the server. */
const LOCKED = 423;

/**
 * The `retry` for a list of `tusUpload`. It tries again after a cut, a stall, a server's passing
 * trouble or a wrong offset, and waits as long as `Retry-After` says. A refusal such as 413, or a
 * file that cannot be read, fails at once.
 *
 * `retries` is an integer from 0, or `Infinity`, and 10 by default. Throws a `TypeError` otherwise.
 *
 * @example
 * const uploads = injectTasks(tusUpload({ endpoint: '/files' }), { retry: tusRetry(20) });
 */
export function tusRetry(retries = 10): RetryOptions {
  return {
    retries: ɵcheck('retries', retries, ɵrules.countOrZero),
    when: mayPass,
    delay: (error, attempt) =>
      Math.max(ɵreadRetryAfter(answerOf(error).headers)?.milliseconds ?? 0, ɵbackoff(attempt)),
  };
}

function mayPass(error: unknown): boolean {
  const { status, headers } = answerOf(error);
  if (status === undefined) return Object(error).name === 'TimeoutError';
  if (ɵforbidsRetry(headers)) return false;
  return (
    status === LOCKED || !['accepted', 'rejected', 'unauthorized'].includes(ɵanswerKind(status))
  );
}

/** A `RateLimitError` reads as a 429 too. */
function answerOf(error: unknown): { status: number | undefined; headers: ɵHeaderReader } {
  const { status, headers } = Object(ɵresponseBehind(error) ?? error);
  return { status, headers: ɵreadErrorHeaders(headers) };
}
