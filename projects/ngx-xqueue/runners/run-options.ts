import type { QueueAddOptions, QueueConfiguration, QueueLike } from 'ngx-xqueue/core';
import { ɵcheckOptions, ɵinvalid, type ɵRule, ɵrules } from 'ngx-xqueue/private';

/** How far a run has come. */
export interface RunProgress {
  /** Tasks that have succeeded. */
  readonly completed: number;
  /** Tasks that have failed, with no retry left. */
  readonly failed: number;
  /** Tasks in all. Known for arrays, sets and records, and for any input once it has ended. */
  readonly total: number | undefined;
}

/** What every runner takes. `timeout` and `retry` apply to each task; `signal` ends the whole run. */
export interface RunOptions
  extends
    Pick<QueueConfiguration, 'concurrency' | 'rateLimit' | 'clock'>,
    Pick<QueueAddOptions, 'signal' | 'timeout' | 'retry'> {
  /** Runs the tasks on this queue, in place of `concurrency`, `rateLimit` and `clock`. */
  queue?: QueueLike<never>;
  /** Called when a task has succeeded, or has failed with no retry left. */
  onProgress?: (progress: RunProgress) => void;
}

const QUEUE_RULE: ɵRule = {
  description: 'an XQueue or an injected queue',
  accepts: (value) => 'ɵport' in Object(value),
};

/** These set up the queue that a runner makes for itself, so they contradict `queue`. */
const OWN_QUEUE_OPTIONS = ['concurrency', 'rateLimit', 'clock', 'wait'];

/** Checks a runner's options, with `ownRules` for those that only it has, and copies the set ones. */
export function checkRunOptions<T extends RunOptions>(
  options: T,
  ownRules?: Record<string, ɵRule>,
): T {
  const rules = { queue: QUEUE_RULE, onProgress: ɵrules.function, ...ownRules };
  const checked = ɵcheckOptions(options, rules);
  const conflict = checked.queue && OWN_QUEUE_OPTIONS.find((name) => name in checked);
  if (conflict)
    throw ɵinvalid(conflict, 'left out when queue is given', checked[conflict as keyof T]);
  return checked;
}
