import { ɵbackoff, ɵcheck, ɵreportUncaught, ɵrules } from 'ngx-xqueue/private';
import type { RetryOptions } from './task';

/** Milliseconds until the next attempt, or `undefined` if there is to be none. */
export function retryDelay(
  { retries, delay, when }: RetryOptions,
  error: unknown,
  attempt: number,
): number | undefined {
  try {
    if (attempt > retries || (when && !when(error, attempt))) return undefined;
    return typeof delay === 'function'
      ? ɵcheck('retry.delay()', delay(error, attempt), ɵrules.finiteOrZero)
      : (delay ?? ɵbackoff(attempt));
  } catch (policyError) {
    ɵreportUncaught(policyError);
    return undefined;
  }
}
