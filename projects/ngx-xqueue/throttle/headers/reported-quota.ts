import type { Wait } from '../../answers/parse-time';
import type { Quota } from '../quotas/quota';

/** A quota as it was read. Without `unit`, the server has not said what it counts. */
export interface ReportedQuota extends Quota {
  /** The length of its window in milliseconds, if the server states it. */
  window?: number;
  clock?: Wait['clock'];
  /** The server gave no reset that can be trusted, so `resetIn` is only when to try again. */
  isGuess?: boolean;
  /** A bucket that gains in steps, and nothing between, has this many milliseconds to a step. */
  refillStep?: number;
  /** The server's key for one of the policy's counters. */
  partition?: string;
  /** Whether it is named as servers name a rule that may have a counter for each id in the path. */
  mayCountEachId?: boolean;
  /** How many quotas before it in the same answer have nothing else to tell them from it. */
  twin?: number;
}

/** What the reports of one policy have in common. */
export function keyOf({ policy, limit, window, partition, twin }: ReportedQuota): string {
  return `${limit || ''} ${window || ''} ${twin || ''} ${partition ?? ''} ${policy ?? ''}`;
}
