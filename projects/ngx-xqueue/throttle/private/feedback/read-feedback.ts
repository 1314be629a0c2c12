import { ɵanswerKind, ɵforbidsRetry, ɵreadRetryAfter } from 'ngx-xqueue/answers/private';
import type { Quota } from 'ngx-xqueue/throttle/private/light';
import type { HeaderReader } from '../headers/header-reader';
import { isSaneWait, parseDate, parseNumber, ROUNDING } from '../headers/parse-time';
import type { ReportedQuota } from '../headers/quota';
import { readQuotaHeaders } from '../headers/quota-formats';

/** The default of `maxHold`. */
export const MAX_HOLD = 60_000;

/** When to try a spent quota again, if the server gave no reset that can be trusted. */
const GUESSED_RESET = 1000;

/** The options of a route that change how a response is read. */
export interface FeedbackOptions<Response> {
  isThrottled?: (response: Response) => boolean;
  readQuota?: (response: Response) => Quota | readonly Quota[] | undefined;
  adaptive?: boolean;
  maxHold?: number;
}

/** What one response says of the server's limit. */
export interface ServerFeedback {
  readonly status: number;
  readonly quotas: readonly ReportedQuota[];
  /** Whether the response is a refusal. */
  readonly isThrottled: boolean;
  /** The wait that `Retry-After` asks for, on a refusal. */
  readonly retryAfter?: number;
  /** Whether the server says not to send the request again, whatever the status. */
  readonly forbidsRetry: boolean;
  /** The wait until every used-up quota has more, or 0. */
  readonly exhaustedFor: number;
  /** The server's `Date` if there are quotas, or `NaN`. */
  readonly date: number;
  /** Whether the quotas may be those of an earlier answer, from the browser's cache. */
  readonly isCacheable: boolean;
}

/** Reads a response. Throws only what the route's own callbacks throw. */
export function readFeedback<Response extends { status: number }>(
  response: Response,
  headers: HeaderReader,
  { isThrottled: test, readQuota, adaptive, maxHold = MAX_HOLD }: FeedbackOptions<Response>,
): ServerFeedback {
  const { status } = response;
  const own = readQuota?.(response);
  const quotas = own ? ownQuotas(own) : headerQuotas(headers, maxHold);
  const spent = quotas.filter(isSpent);
  const wait = test || status >= 400 ? ɵreadRetryAfter(headers) : undefined;
  const isDoubtful = wait?.clock === 'user' && wait.milliseconds > maxHold;
  // Flask-Limiter repeats its quota's reset as `Retry-After` on every response, a real 403 too.
  const repeatsReset = ({ resetIn, clock, policy }: ReportedQuota): boolean =>
    !!clock && !policy && Math.abs(resetIn - wait!.milliseconds) <= ROUNDING;
  const isThrottled = test
    ? test(response)
    : ɵanswerKind(status) === 'throttled' ||
      (status === 503 && !!(adaptive || wait || headers.get('retry-after'))) ||
      (status === 403 &&
        (spent.length > 0 ||
          headers.get('x-ratelimit-remaining') === '0' ||
          (!!wait && !quotas.some(repeatsReset))));
  const isCacheable =
    quotas.length > 0 && status < 300 && /max-age=[1-9]/.test(headers.get('cache-control'));
  return {
    status,
    quotas,
    isThrottled,
    retryAfter: isThrottled && !isDoubtful ? wait?.milliseconds : undefined,
    forbidsRetry: ɵforbidsRetry(headers),
    exhaustedFor: Math.max(0, ...spent.map(timeUntilMore)),
    date: quotas.length ? parseDate(headers.get('date')) : NaN,
    isCacheable,
  };
}

/** Whether a quota has no room for another request. */
export function isSpent({ remaining }: Quota): boolean {
  return !remaining;
}

/** How long until a spent quota has room for a request, or 0 if that is not known. */
export function timeUntilMore({ resetIn, refills, limit, isGuess }: ReportedQuota): number {
  if (isGuess) return 0;
  return refills && limit ? resetIn / limit : resetIn;
}

function ownQuotas(own: Quota | readonly Quota[]): ReportedQuota[] {
  return [own]
    .flat()
    .filter(isUsable)
    .map((quota) => ({ ...quota, unit: quota.unit ?? 'cost' }));
}

function headerQuotas(headers: HeaderReader, maxHold: number): ReportedQuota[] {
  const formats = readQuotaHeaders(headers);
  // A response from a cache tells of the past.
  if (!formats.length || parseNumber(headers.get('age'))) return [];
  const quotas: ReportedQuota[] = [];
  for (const format of formats) {
    // Servers give one quota in several formats. The first is the most exact.
    const isRepeat = ({ policy }: Quota): boolean =>
      quotas.some((known) => !policy || policy === known.policy);
    const usable = format.map((quota) => doubtReset(quota, maxHold)).filter(isUsable);
    quotas.push(...usable.filter((quota) => !isRepeat(quota)));
  }
  return quotas;
}

/** A reset that is past or far off by the user's clock may show only that the clock is wrong. */
function doubtReset(quota: ReportedQuota, maxHold: number): ReportedQuota {
  const { resetIn, clock, window, isGuess } = quota;
  const longest = (window || maxHold) + ROUNDING;
  const isDoubtful = clock === 'user' && (resetIn < 0 || resetIn > longest);
  if (!isGuess && !isDoubtful) return quota;
  return { ...quota, resetIn: window || GUESSED_RESET, isGuess: true, refills: false };
}

function isUsable(quota: Quota): boolean {
  return Number.isFinite(quota?.remaining) && quota.remaining >= 0 && isSaneWait(quota.resetIn);
}
