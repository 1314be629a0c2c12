import { answerKind } from '../../answers/answer-kind';
import { forbidsRetry } from '../../answers/forbids-retry';
import type { HeaderReader } from '../../answers/header-reader';
import { isRefusal, type LimitSigns } from '../../answers/is-refusal';
import type { LimitVerdict } from '../../answers/limit-verdict';
import { parseDate, parseNumber, type Wait } from '../../answers/parse-time';
import { readRetryAfter } from '../../answers/retry-after';
import { mayBeReplayed } from '../headers/cacheability';
import { readQuotaHeaders } from '../headers/quota-formats';
import type { ReportedQuota } from '../headers/reported-quota';
import { ROUNDING } from '../headers/rounding';
import { isUsable, usableQuotas } from '../headers/usable-quotas';
import type { Quota } from '../quotas/quota';
import { roundUpToStep } from '../quotas/refill-steps';

/** The default of `maxHold`. */
export const MAX_HOLD = 60_000;

/** On this status, `Retry-After` says when to ask for the result, and nothing of a limit. */
const STILL_PROCESSING = 202;

/** The options of a route that change how a response is read. */
export interface FeedbackOptions<Response> {
  isThrottled?: (response: Response) => boolean;
  readQuota?: (response: Response) => Quota | readonly Quota[] | undefined;
  adaptive?: boolean;
  maxHold?: number;
}

/** What one response says of the server's limit. */
export interface ServerFeedback extends LimitVerdict {
  readonly status: number;
  readonly quotas: readonly ReportedQuota[];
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
  // A response from a cache tells of the past.
  const isRead = !own && !parseNumber(headers.get('age'));
  const formats = isRead ? readQuotaHeaders(headers) : [];
  const reported = own ? ownQuotas(own) : usableQuotas(formats, maxHold);
  const named = readRetryAfter(headers);
  const isThrottled = test
    ? test(response)
    : isRefusal(status, signsOf(status, headers, reported, named), adaptive);
  const isDoubtful = named?.clock === 'user' && named.milliseconds > maxHold;
  const wait = isDoubtful ? undefined : named;
  let quotas = reported;
  if (wait && isRead && !isThrottled) {
    const hasQuotaHeaders = formats.some(({ length }) => length);
    quotas = hasQuotaHeaders
      ? reported.map((quota) => withResetAfter(wait, quota))
      : pauseAsQuotas(status, wait, maxHold);
  }
  return {
    status,
    quotas,
    isThrottled,
    retryAfter: isThrottled ? wait?.milliseconds : undefined,
    forbidsRetry: forbidsRetry(headers),
    exhaustedFor: Math.max(0, ...quotas.filter(isSpent).map(timeUntilMore)),
    date: quotas.length ? parseDate(headers.get('date')) : NaN,
    isCacheable: quotas.length > 0 && status < 300 && mayBeReplayed(headers),
  };
}

/** Whether an answer came, and is neither a refusal nor the server's own failure. */
export function isAcceptance(feedback: ServerFeedback | undefined): boolean {
  return !!feedback && !feedback.isThrottled && feedback.status < 500;
}

/** Whether a quota has no room for another request. */
export function isSpent({ remaining, unit }: Quota): boolean {
  return unit === 'requests' ? remaining < 1 : !remaining;
}

/** How long until a spent quota has room for a request, or 0 if that is not known. */
export function timeUntilMore(quota: ReportedQuota): number {
  const { remaining, resetIn, refills, limit = 0, isGuess, refillStep } = quota;
  if (isGuess) return 0;
  const isBucket = refills && limit >= 1;
  if (!isBucket) return resetIn;
  return roundUpToStep((resetIn * (1 - remaining)) / (limit - remaining), refillStep);
}

function signsOf(
  status: number,
  headers: HeaderReader,
  quotas: readonly ReportedQuota[],
  wait: Wait | undefined,
): LimitSigns {
  // Flask-Limiter repeats its quota's reset as `Retry-After` on every response, a real 403 too.
  const hasWait =
    status === 403
      ? !!wait && !quotas.some((quota) => quota.clock && !quota.policy && isReset(wait, quota))
      : !!(wait || headers.get('retry-after'));
  return { hasWait, isSpent: quotas.some(isSpent) || headers.get('x-ratelimit-remaining') === '0' };
}

function isReset(
  { milliseconds }: Wait,
  { resetIn, isGuess }: ReportedQuota,
  margin = ROUNDING,
): boolean {
  return !isGuess && Math.abs(resetIn - milliseconds) <= margin;
}

/** `Retry-After` wins over a spent window's reset, unless it is that reset rounded another way. */
function withResetAfter(wait: Wait, quota: ReportedQuota): ReportedQuota {
  if (!isSpent(quota) || quota.refills || isReset(wait, quota, 2 * ROUNDING)) return quota;
  return { ...quota, resetIn: wait.milliseconds, clock: wait.clock, isGuess: false };
}

/** A success with only `Retry-After` asks for a pause. That is too little to fail a request on. */
function pauseAsQuotas(status: number, { milliseconds }: Wait, maxHold: number): ReportedQuota[] {
  const isDone = answerKind(status) === 'accepted' && status !== STILL_PROCESSING;
  if (!isDone || milliseconds > maxHold) return [];
  return [{ remaining: 0, resetIn: milliseconds, policy: 'Retry-After', unit: 'requests' }];
}

function ownQuotas(own: Quota | readonly Quota[]): ReportedQuota[] {
  return [own]
    .flat()
    .filter(isUsable)
    .map((quota) => ({ ...quota, unit: quota.unit ?? 'cost' }));
}
