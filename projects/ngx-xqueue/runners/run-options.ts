import type { QueueLike } from '../queue/queue-like';
import type { QueueConfiguration } from '../queue/queue-options';
import type { QueueAddOptions } from '../queue/task/task';
import { invalid } from '../util/options/check';
import { checkOptions } from '../util/options/check-options';
import { type Rule, rules } from '../util/options/rules';
import { warnOfRunOptions } from './option-warnings';

declare const ngDevMode: unknown;

/** How far a run has come. */
export interface RunProgress {
  /** Tasks that have succeeded. */
  readonly completed: number;
  /** Tasks that have failed, with no retry left. */
  readonly failed: number;
  /** Tasks in all. Known for arrays, sets and records, and for any input once it has ended. */
  readonly total: number | undefined;
}

/** These set up the queue that a runner makes for itself, so they contradict `queue`. */
export const OWN_QUEUE_OPTIONS = [
  'concurrency',
  'rateLimit',
  'intervalCap',
  'interval',
  'perLane',
  'reserve',
  'clock',
] as const;

/** These are passed on to each task. */
export const TASK_OPTIONS = [
  'timeout',
  'retry',
  'priority',
  'cost',
  'actualCost',
  'lane',
  'label',
  'transit',
] as const;

/**
 * What every runner takes: the limits of a queue of its own, or an existing `queue`, and options
 * for each of its tasks. `signal` ends the whole run.
 */
export interface RunOptions
  extends
    Pick<QueueConfiguration, (typeof OWN_QUEUE_OPTIONS)[number]>,
    Pick<QueueAddOptions, (typeof TASK_OPTIONS)[number] | 'signal'> {
  /** Runs the tasks on this queue. The runner then takes no limits and no `clock` of its own. */
  queue?: QueueLike<never>;
  /** Called when a task has succeeded, or has failed with no retry left. */
  onProgress?: (progress: RunProgress) => void;
}

const QUEUE_RULE: Rule = {
  description: 'an XQueue or an injected queue',
  accepts: (value) => 'ɵport' in Object(value),
};

/**
 * Checks the options of the `runner` with this name, and copies those that are set. `ownRules` are
 * for the options that only it has.
 */
export function checkRunOptions<T extends RunOptions>(
  runner: string,
  options: T,
  ownRules?: Record<string, Rule>,
): T {
  const allRules = { queue: QUEUE_RULE, onProgress: rules.function, ...ownRules };
  const checked = checkOptions(options, allRules);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    const accepted = [...OWN_QUEUE_OPTIONS, ...TASK_OPTIONS, 'signal', ...Object.keys(allRules)];
    warnOfRunOptions(checked, accepted, runner);
  }
  for (const name of OWN_QUEUE_OPTIONS) checkNotBesideQueue(checked, name);
  if (checked.intervalCap! < Infinity && checked.interval === undefined) {
    throw invalid('interval', 'set when intervalCap is', undefined);
  }
  return checked;
}

/** Throws a `TypeError` if both `queue` and this option are set. */
export function checkNotBesideQueue<T extends RunOptions>(
  options: T,
  name: keyof T & string,
): void {
  if (options.queue && name in options) {
    throw invalid(name, 'left out when queue is given', options[name]);
  }
}
