import {
  ɵbackoff,
  ɵcheck,
  ɵinvalid,
  ɵreportUncaught,
  ɵrules,
  ɵisThenable,
} from 'ngx-xqueue/private';
import type { RetryOptions } from './task';

/** A task that fails without I/O and is retried at once would never let a timer run. */
const ATTEMPTS_BETWEEN_PAUSES = 100;

/** Milliseconds until the next attempt, or `undefined` if there is to be none. */
export function retryDelay(
  { retries, delay, when }: RetryOptions,
  error: unknown,
  attempt: number,
): number | undefined {
  try {
    if (attempt > retries) return undefined;
    const isWanted = !when || when(error, attempt);
    if (ɵisThenable(isWanted)) throw ɵinvalid('retry.when()', 'a boolean', isWanted);
    if (!isWanted) return undefined;
    const wait =
      typeof delay === 'function'
        ? ɵcheck('retry.delay()', delay(error, attempt), ɵrules.finiteOrZero)
        : (delay ?? ɵbackoff(attempt));
    return attempt % ATTEMPTS_BETWEEN_PAUSES ? wait : Math.max(wait, 1);
  } catch (policyError) {
    ɵreportUncaught(policyError);
    return undefined;
  }
}
