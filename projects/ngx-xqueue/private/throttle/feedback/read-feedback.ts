import type { HeaderReader } from '../headers/header-reader';
import { parseDate } from '../headers/parse-time';
import { type Quota, readQuotas } from '../headers/quota-formats';
import { readRetryAfter } from '../headers/retry-after';

/** The options of a route that change how a response is read. */
export interface FeedbackOptions<Response> {
  isThrottled?: (response: Response) => boolean;
  readQuota?: (response: Response) => Quota | readonly Quota[] | undefined;
}

/** What one response says of the server's limit. */
export interface ServerFeedback {
  readonly quotas: readonly Quota[];
  readonly isThrottled: boolean;
  /** The wait that `Retry-After` asks for, on a refusal. */
  readonly retryAfter?: number;
  /** The wait until every used-up quota is reset, or 0. */
  readonly exhaustedFor: number;
  /** The server's `Date`, or `NaN`. */
  readonly date: number;
  /** Whether the browser may have answered from its cache, with the headers of an earlier answer. */
  readonly isCacheable: boolean;
}

export function readFeedback<Response extends { status: number }>(
  response: Response,
  headers: HeaderReader,
  options: FeedbackOptions<Response>,
): ServerFeedback {
  const { status } = response;
  const quotas = readQuotas(headers, options.readQuota?.(response));
  const exhausted = quotas.filter((quota) => !quota.remaining);
  const isThrottled = options.isThrottled
    ? options.isThrottled(response)
    : status === 429 ||
      (status === 503 && !!headers.get('retry-after')) ||
      (status === 403 && (exhausted.length > 0 || headers.get('x-ratelimit-remaining') === '0'));
  return {
    quotas,
    isThrottled,
    retryAfter: isThrottled ? readRetryAfter(headers) : undefined,
    exhaustedFor: Math.max(0, ...exhausted.map((quota) => quota.resetIn)),
    date: parseDate(headers.get('date')),
    isCacheable: status < 300 && /max-age=[1-9]/.test(headers.get('cache-control')),
  };
}
