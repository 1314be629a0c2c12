import type { Clock } from '../util/clock';
import type { QueueStore } from './limits/queue-store';
import type { RateLimit } from './limits/rate-limit';
import type { Queue, QueueClass } from './ordering/queue-class';
import type { TaskDefaults } from './task/task';

/** The limits of each lane. Tasks with no lane are not bound by them. */
export interface LaneLimits {
  /** Most tasks of one lane running at once, still started in order. Default: 1. */
  readonly concurrency?: number;
  /** One limit or several, counted for each lane. Default: none. */
  readonly rateLimit?: RateLimit | readonly RateLimit[];
}

/** The part of the concurrency, of each rate limit and of a server's quota that is kept free. */
export interface Reserve {
  /** From 0 to 1. The amount is rounded up, but always leaves other tasks room for one. */
  readonly share: number;
  /** The lowest priority that may use it. Default: 1. */
  readonly priority?: number;
}

/** A queue's options. A bad value throws a `TypeError` that names it. */
export interface QueueConfiguration<QueueType = Queue> extends TaskDefaults {
  /** Shown in errors; the key in a shared store. */
  name?: string;
  /** Most tasks running at once: an integer from 1. Default: `Infinity`. */
  concurrency?: number;
  /** With `false`, nothing runs until `start()`. Default: `true`. */
  autoStart?: boolean;
  /** One limit, or several that are all kept. Default: none. */
  rateLimit?: RateLimit | readonly RateLimit[];
  /** Limits for each lane, on top of the queue's own. Default: `{ concurrency: 1 }`. */
  perLane?: LaneLimits;
  /** Keeps part of every limit free for urgent tasks. Default: nothing is kept. */
  reserve?: Reserve;
  /** With `interval`, short for `rateLimit: { limit: intervalCap, interval }`. */
  intervalCap?: number;
  /** The milliseconds in which `intervalCap` tasks may start. With 0, there is no limit. */
  interval?: number;
  /** Counts `intervalCap` in fixed windows, each starting with the running tasks counted. */
  carryoverConcurrencyCount?: boolean;
  /** Most waiting tasks; one more rejects with `QueueFullError`. Default: `Infinity`. */
  maxSize?: number;
  /** Settles promises in the order of adding. Default: `false`. */
  resolveInOrder?: boolean;
  /** Replaces the order of waiting tasks. Default: by priority. */
  queueClass?: QueueClass<QueueType>;
  /** The source of time for every wait. Default: the system's monotonic clock. */
  clock?: Clock;
  /** Shares rate limits and holds with every queue of the same `name` on this store. */
  store?: QueueStore;
  /** While the store fails: go on under the local limit, or wait for it. Default: `'local'`. */
  onStoreError?: 'local' | 'wait';
}

/** Another name for `QueueConfiguration`. */
export type Options<QueueType = Queue> = QueueConfiguration<QueueType>;
