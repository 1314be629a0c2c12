// Rough tests that keep the engine from loading for nothing. Where they say yes, it has the last word.
import type { HttpRequest } from '@angular/common/http';
import { isRefusal } from '../../answers/is-refusal';
import { isRead, isSafeToRepeat } from '../../throttle/request/retry-policy';
import type { RequestOptions } from '../request/context';
import type { AnswerHead } from './engine';

const QUOTA_HEADER = /^ratelimit$|rate-?limit-.*remaining/i;
const WAIT_HEADER = /retry-after/i;

/** Whether the options ask for something that only the engine does, from the first attempt on. */
export function hasEngineOptions(options: RequestOptions): boolean {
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

export function reportsQuota(answer: AnswerHead): boolean {
  return hasHeader(answer, QUOTA_HEADER);
}

/** Whether `Retry-After` is a number of seconds that outlasts `timeLeft`. */
export function asksTooMuch({ headers }: AnswerHead, timeLeft: number): boolean {
  return Number(headers.get('Retry-After')) * 1000 > timeLeft;
}

/** Whether it may be a refusal after which the request is sent again, given enough time. */
export function mayBeSentAgain(
  request: HttpRequest<unknown>,
  answer: AnswerHead,
  { retry }: RequestOptions,
  isAloneInForeground: boolean,
  isRedirected: boolean,
): boolean {
  const { status } = answer;
  const wasTurnedAway = status === 429 && !isRedirected;
  if (retry?.retries === 0 || (!wasTurnedAway && !isSafeToRepeat(request, retry))) return false;
  const signs = { hasWait: hasHeader(answer, WAIT_HEADER), isSpent: reportsQuota(answer) };
  if (!isRefusal(status, signs, true)) return false;
  const isExplained = signs.hasWait || signs.isSpent;
  return isExplained || !isAloneInForeground || (status === 429 && isRead(request.method));
}

function hasHeader({ headers }: AnswerHead, name: RegExp): boolean {
  return headers.keys().some((key) => name.test(key));
}
