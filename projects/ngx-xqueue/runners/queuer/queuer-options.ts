import type { RateLimit } from '../../queue/limits/rate-limit';
import type { TaskOptions, TaskReturn } from '../../queue/task/task';
import { oneOf, rules } from '../../util/options/rules';
import { checkNotBesideQueue, checkRunOptions, type RunOptions } from '../run-options';

/** An end of a queuer's items, or an index from the front. */
export type QueuerPosition = 'front' | 'back' | number;

/** A queuer's totals since it was made or reset. */
export interface QueuerCounts {
  /** Accepted by `add`, or given in `items`. */
  added: number;
  /** Processed by the worker. */
  completed: number;
  /** The worker failed for them, with no retry left. */
  failed: number;
  /** Taken by hand. */
  taken: number;
  /** Turned away by `maxSize`. */
  rejected: number;
  /** Dropped by `maxWait` or `isExpired`. */
  expired: number;
}

/** Options of `XQueuer`. */
export interface XQueuerOptions<T, R = unknown> extends RunOptions {
  /** Processes each item at its turn. Without one, items wait to be taken by hand. */
  worker?: (item: T, options: TaskOptions) => TaskReturn<R>;
  /** What it holds at first, and again after `reset(true)`. */
  items?: readonly T[];
  /** With `false`, the worker gets nothing until `start()`. Default: `true`. */
  autoStart?: boolean;
  /** The end from which items are taken: `'back'` makes it a stack. Default: `'front'`. */
  takeFrom?: 'front' | 'back';
  /** Items with a higher priority go nearer to the front. */
  getPriority?: (item: T) => number;
  /** Least milliseconds between two starts. Default: 0. */
  wait?: number;
  /** Most waiting items. Default: `Infinity`. */
  maxSize?: number;
  /** An item expires after waiting for this long. Default: `Infinity`. */
  maxWait?: number;
  /** Asked when an item is about to be taken or peeked at. `true` drops it. */
  isExpired?: (item: T, waited: number) => boolean;
  /** Called when the worker has succeeded for an item. */
  onSuccess?: (result: R, item: T) => void;
  /**
   * Called when the worker has failed for an item. Also called with the next item, which stays, when
   * the queuer stops because its `queue` is full. Without it, the error is reported as uncaught.
   */
  onError?: (error: unknown, item: T) => void;
  /** Called for an item that `add` turns away. */
  onReject?: (item: T) => void;
  /** Called for an item that `maxWait` or `isExpired` drops. */
  onExpire?: (item: T) => void;
  /** Called when the items, the counts or `isPaused` have changed. */
  onChange?: () => void;
}

/** The options that `configure` cannot change. */
export type FixedOption = 'queue' | 'clock' | 'signal' | 'autoStart' | 'perLane' | 'reserve';

const CALLBACKS = [
  'worker',
  'getPriority',
  'isExpired',
  'onSuccess',
  'onError',
  'onReject',
  'onExpire',
  'onChange',
];

/** Throws a `TypeError` for a bad option, and copies the options that are set. */
export function checkQueuerOptions<T, R>(options: XQueuerOptions<T, R>): XQueuerOptions<T, R> {
  const checked = checkRunOptions('XQueuer', options, {
    ...Object.fromEntries(CALLBACKS.map((name) => [name, rules.function])),
    items: { description: 'an array', accepts: Array.isArray },
    autoStart: rules.boolean,
    takeFrom: oneOf('front', 'back'),
    wait: rules.finiteOrZero,
    maxSize: rules.count,
    maxWait: rules.positive,
  });
  checkNotBesideQueue(checked, 'wait');
  return checked;
}

/** What `rateLimit`, `intervalCap` and `wait` come to, as a queue's `rateLimit` takes it. */
export function rateLimitsOf<T, R>(options: XQueuerOptions<T, R>): RateLimit[] {
  const { rateLimit = [], intervalCap = Infinity, interval, wait } = options;
  const limits = [rateLimit].flat();
  if (interval && intervalCap < Infinity) limits.push({ limit: intervalCap, interval });
  if (wait) limits.push({ limit: 1, interval: wait, unit: 'requests' });
  return limits;
}
