import { answerKind } from '../../answers/answer-kind';
import { readErrorHeaders } from '../../answers/error-headers';
import { forbidsRetry } from '../../answers/forbids-retry';
import type { HeaderReader } from '../../answers/header-reader';
import { readRetryAfter } from '../../answers/retry-after';
import { responseBehind } from '../../http/request/response-behind';
import type { RetryOptions } from '../../queue/task/task';
import { backoff } from '../../util/backoff';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';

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
    retries: check('retries', retries, rules.countOrZero),
    when: mayPass,
    delay: (error, attempt) =>
      Math.max(readRetryAfter(answerOf(error).headers)?.milliseconds ?? 0, backoff(attempt)),
  };
}

function mayPass(error: unknown): boolean {
  const { status, headers } = answerOf(error);
  if (status === undefined) return Object(error).name === 'TimeoutError';
  if (forbidsRetry(headers)) return false;
  return (
    status === LOCKED || !['accepted', 'rejected', 'unauthorized'].includes(answerKind(status))
  );
}

/** A `RateLimitError` reads as a 429 too. */
function answerOf(error: unknown): { status: number | undefined; headers: HeaderReader } {
  const { status, headers } = Object(responseBehind(error) ?? error);
  return { status, headers: readErrorHeaders(headers) };
}
