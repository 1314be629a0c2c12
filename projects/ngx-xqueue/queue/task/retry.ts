import { delayOf } from '../../util/backoff';
import { isThenable } from '../../util/is-thenable';
import { check, invalid } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { reportUncaught } from '../../util/reporting';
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
    if (isThenable(isWanted)) throw invalid('retry.when()', 'a boolean', isWanted);
    if (!isWanted) return undefined;
    const wait = check('retry.delay()', delayOf(delay, error, attempt), rules.finiteOrZero);
    return attempt % ATTEMPTS_BETWEEN_PAUSES ? wait : Math.max(wait, 1);
  } catch (policyError) {
    reportUncaught(policyError);
    return undefined;
  }
}
