import { check, rules } from './check';
import { reportUncaught } from './reporting';
import type { RetryOptions } from './types';

/** `first`, doubled with each attempt up to `most`, less up to half of it at random. */
export function backoff(attempt: number, first = 250, most = 30_000): number {
  return Math.min(first * 2 ** (attempt - 1), most) * (1 - Math.random() / 2);
}

/** Milliseconds until the next attempt, or `undefined` if there is to be none. */
export function retryDelay(
  { retries, delay, when }: RetryOptions,
  error: unknown,
  attempt: number,
): number | undefined {
  try {
    if (attempt > retries || (when && !when(error, attempt))) return undefined;
    return typeof delay === 'function'
      ? check('retry.delay()', delay(error, attempt), rules.finiteOrZero)
      : (delay ?? backoff(attempt));
  } catch (policyError) {
    reportUncaught(policyError);
    return undefined;
  }
}
