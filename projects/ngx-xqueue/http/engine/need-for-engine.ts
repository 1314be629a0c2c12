import { isRefusal } from '../../answers/is-refusal';
import { type Answer, mayBeHiddenRefusal } from '../../throttle/request/call';
import { isRead } from '../../throttle/request/retry-policy';
import type { AnswerHead, HttpCall } from '../request/http-call';

// Rough tests that keep the engine from loading for nothing. Where they say yes, it has the last word.

const QUOTA_HEADER = /^ratelimit$|rate-?limit-.*remaining/i;
const WAIT_HEADER = /retry-after/i;

/** Whether the options ask for something that only the engine does, from the first attempt on. */
export function hasEngineOptions({ options, lane, queue }: HttpCall): boolean {
  const { partition, isThrottled, readQuota, actualCost, retry } = options;
  const isUnknownQueue = options.queue !== undefined && !queue;
  return (
    lane !== undefined ||
    isUnknownQueue ||
    !!(partition || isThrottled || readQuota || actualCost || retry?.transient)
  );
}

export function reportsQuota({ response }: Answer<AnswerHead>): boolean {
  return hasHeader(response, QUOTA_HEADER);
}

/** Whether it may be a refusal that the engine would act on. */
export function mayBeRefusal(call: HttpCall, answer: Answer<AnswerHead>): boolean {
  const { status, response } = answer;
  const isLone = call.member.batch.size < 2 && !call.options.background;
  if (!response) return !isLone && mayBeHiddenRefusal(call, answer);
  if (status < 400) return false;
  const signs = { hasWait: hasHeader(response, WAIT_HEADER), isSpent: reportsQuota(answer) };
  const isWorthTry = signs.hasWait || signs.isSpent || (status === 429 && isRead(call.method));
  return isRefusal(status, signs, call.options.adaptive) && (isWorthTry || !isLone);
}

/** Whether `Retry-After` is a number of seconds that outlasts `timeLeft`. */
export function asksTooMuch({ response }: Answer<AnswerHead>, timeLeft: number): boolean {
  return Number(response?.headers.get('Retry-After')) * 1000 > timeLeft;
}

function hasHeader(response: AnswerHead | undefined, name: RegExp): boolean {
  return !!response?.headers.keys().some((key) => name.test(key));
}
