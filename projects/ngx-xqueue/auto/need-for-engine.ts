// Rough tests that keep the engine from loading for nothing. Where they say yes, it has the last word.
import type { HttpRequest } from '@angular/common/http';
import type { ɵAnswerHead, ɵHttpRequestOptions } from 'ngx-xqueue/http/private/light';
import { ɵisRead, ɵisSafeToRepeat } from 'ngx-xqueue/throttle/private/light';

const QUOTA_HEADER = /^ratelimit$|rate-?limit-.*remaining/i;
const WAIT_HEADER = /retry-after/i;

/** Whether the options ask for something that only the engine does, from the first attempt on. */
export function hasEngineOptions(options: ɵHttpRequestOptions): boolean {
  const { lane, dedupe, partition, isThrottled, readQuota, actualCost, retry } = options;
  return !!(
    lane ||
    dedupe ||
    partition ||
    isThrottled ||
    readQuota ||
    actualCost ||
    retry?.transient
  );
}

export function reportsQuota(answer: ɵAnswerHead): boolean {
  return hasHeader(answer, QUOTA_HEADER);
}

/** Whether `Retry-After` is a number of seconds that outlasts `timeLeft`. */
export function asksTooMuch({ headers }: ɵAnswerHead, timeLeft: number): boolean {
  return Number(headers.get('Retry-After')) * 1000 > timeLeft;
}

/** Whether it may be a refusal after which the request is sent again, given enough time. */
export function mayBeSentAgain(
  request: HttpRequest<unknown>,
  answer: ɵAnswerHead,
  { retry }: ɵHttpRequestOptions,
  isAloneInForeground: boolean,
  isRedirected: boolean,
): boolean {
  const { status } = answer;
  const wasTurnedAway = status === 429 && !isRedirected;
  if (retry?.retries === 0 || (!wasTurnedAway && !ɵisSafeToRepeat(request, retry))) return false;
  if (hasHeader(answer, WAIT_HEADER) || reportsQuota(answer))
    return [403, 429, 503].includes(status);
  if (isAloneInForeground) return status === 429 && ɵisRead(request.method);
  return status === 429 || status === 503;
}

function hasHeader({ headers }: ɵAnswerHead, name: RegExp): boolean {
  return headers.keys().some((key) => name.test(key));
}
