import type { HttpResponseBase } from '@angular/common/http';
import { headerReader, parseDate } from './header-values';
import { type Quota, readQuotas } from './quota';
import { readRetryAfter } from './retry-after';
import type { HttpRouteOptions } from './route';

/** What one response says of the server's limit. */
export interface Verdict {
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

export function judge(response: HttpResponseBase, options: HttpRouteOptions): Verdict {
  const { status } = response;
  const header = headerReader(response.headers);
  const quotas = readQuotas(response, header, options.readQuota);
  const exhausted = quotas.filter((quota) => !quota.remaining);
  const isThrottled = options.isThrottled
    ? options.isThrottled(response)
    : status === 429 ||
      (status === 503 && !!header('retry-after')) ||
      (status === 403 && (exhausted.length > 0 || header('x-ratelimit-remaining') === '0'));
  return {
    quotas,
    isThrottled,
    retryAfter: isThrottled ? readRetryAfter(header) : undefined,
    exhaustedFor: Math.max(0, ...exhausted.map((quota) => quota.resetIn)),
    date: parseDate(header('date')),
    isCacheable: status < 300 && /max-age=[1-9]/.test(header('cache-control')),
  };
}
