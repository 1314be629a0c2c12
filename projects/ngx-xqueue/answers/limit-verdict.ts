import { type ErrorHeaders, readErrorHeaders } from './error-headers';
import { forbidsRetry } from './forbids-retry';
import { isRefusal } from './is-refusal';
import { readRetryAfter } from './retry-after';

/** Whether and when an answer allows the request to be sent again. */
export interface LimitVerdict {
  /** Whether the response is a refusal. */
  readonly isThrottled: boolean;
  /** The wait that `Retry-After` asks for, on a refusal. */
  readonly retryAfter?: number;
  /** Whether the server says not to send the request again, whatever the status. */
  readonly forbidsRetry: boolean;
  /** The wait until every used-up quota has more, or 0. */
  readonly exhaustedFor: number;
}

/** As far as that can be told without the throttle, which also knows the quota headers. */
export function plainVerdict(response: { status: number; headers: ErrorHeaders }): LimitVerdict {
  const headers = readErrorHeaders(response.headers);
  const retryAfter = readRetryAfter(headers)?.milliseconds;
  const left = headers.get('x-ratelimit-remaining');
  // Some servers repeat their quota's reset as `Retry-After` on every answer, a real 403 too.
  const hasWait = !!headers.get('retry-after') && !(response.status === 403 && +left > 0);
  return {
    isThrottled: isRefusal(response.status, { hasWait, isSpent: left === '0' }),
    retryAfter,
    forbidsRetry: forbidsRetry(headers),
    exhaustedFor: 0,
  };
}
