import type { Clock } from './clock';
import type { QueueStore } from './store';

/** What a task is called with. */
export interface TaskOptions {
  /** Aborts on the caller's abort, a timeout, `cancel` and `destroy`. */
  readonly signal: AbortSignal;
  /** 1 on the first run, 2 on the first retry, and so on. */
  readonly attempt: number;
}

export type Task<T = unknown> = (options: TaskOptions) => T | PromiseLike<T>;

/** At most `limit` of cost in any span of `interval` milliseconds. */
export interface RateLimit {
  readonly limit: number;
  readonly interval: number;
  /** Makes it a bucket that refills at `limit / interval` and lets this much go at once. */
  readonly burst?: number;
}

export interface RetryOptions {
  /** How many more times a failed or timed-out task may run: 0 or more, or `Infinity`. */
  readonly retries: number;
  /** Milliseconds before the next run. Default: 250, doubled each time up to 30 s, with jitter. */
  readonly delay?: number | ((error: unknown, attempt: number) => number);
  /** Whether the failure of this attempt is worth another. Default: always. */
  readonly when?: (error: unknown, attempt: number) => boolean;
}

/** Options that a queue sets for all its tasks, and that each task may override. */
export interface TaskDefaults {
  /** Longest run of one attempt in milliseconds: above 0. Default: `Infinity`. */
  timeout?: number;
  /** Whether a timeout rejects with `TimeoutError` or resolves `undefined`. */
  throwOnTimeout?: boolean;
  /** Longest wait before the first start, then `ExpiredError`: above 0. Default: `Infinity`. */
  maxWait?: number;
  /**
   * How long after its start a task may still reach the server. Its window begins when it ends or
   * after this many milliseconds, whichever is first. Default: 0.
   */
  transit?: number;
  /** Default: no retry. */
  retry?: RetryOptions;
}

export interface PriorityQueueOptions {
  /** Higher runs first; equals run in the order of adding. Default: 0. */
  priority?: number;
  /** Names the task for `cancel` and `setPriority`. */
  id?: string;
}

export interface QueueAddOptions extends PriorityQueueOptions, TaskDefaults {
  /** Ends the task, waiting or running, with `signal.reason`. */
  signal?: AbortSignal;
  /** Its share of each rate limit: 0 or more. One that can never fit rejects. Default: 1. */
  cost?: number;
}

/** Stands for one task in a custom queue, which stores it and hands it back. */
export type RunFunction = () => unknown;

/** Decides the order of waiting tasks. */
export interface Queue<AddOptions = QueueAddOptions> {
  readonly size: number;
  enqueue(run: RunFunction, options?: Partial<AddOptions>): void;
  dequeue(): RunFunction | undefined;
  setPriority?(id: string, priority: number): void;
}

export type QueueClass<QueueType = Queue> = new () => QueueType;

export interface QueueConfiguration<QueueType = Queue> extends TaskDefaults {
  /** Shown in errors; the key in a shared store. */
  name?: string;
  /** Most tasks running at once: an integer from 1. Default: `Infinity`. */
  concurrency?: number;
  /** With `false`, nothing runs until `start()`. Default: `true`. */
  autoStart?: boolean;
  /** One limit, or several that are all kept. Default: none. */
  rateLimit?: RateLimit | readonly RateLimit[];
  /** With `interval`, short for `rateLimit: { limit: intervalCap, interval }`. */
  intervalCap?: number;
  interval?: number;
  /** Counts `intervalCap` in fixed windows, each starting with the running tasks counted. */
  carryoverConcurrencyCount?: boolean;
  /** Most waiting tasks; one more rejects with `QueueFullError`. Default: `Infinity`. */
  maxSize?: number;
  /** Settles promises in the order of adding. Default: `false`. */
  resolveInOrder?: boolean;
  /** Replaces the order of waiting tasks. Default: by priority. */
  queueClass?: QueueClass<QueueType>;
  /** Default: the system's monotonic clock. */
  clock?: Clock;
  /** Shares rate limits and holds with every queue of the same `name` on this store. */
  store?: QueueStore;
  /** While the store fails: go on under the local limit, or wait for it. Default: `'local'`. */
  onStoreError?: 'local' | 'wait';
}

/** Another name for `QueueConfiguration`. */
export type Options<QueueType = Queue> = QueueConfiguration<QueueType>;

export interface QueueStats {
  size: number;
  pending: number;
  isPaused: boolean;
  concurrency: number;
}

/** Totals since the queue was made. Each added task ends as completed, failed or canceled. */
export interface QueueCounts {
  added: number;
  completed: number;
  /** Threw, timed out or expired. */
  failed: number;
  /** Aborted, canceled, cleared or destroyed. */
  canceled: number;
  retried: number;
}

export interface TaskSnapshot {
  id: string;
  state: 'waiting' | 'running';
  priority: number;
  cost: number;
  /** Attempts started so far. */
  attempt: number;
}

/** Each event's name and the arguments of its listeners. */
export interface QueueEvents {
  add: [];
  /** An attempt is about to run. */
  active: [];
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- results are of mixed types
  completed: [result: any, milliseconds: number];
  /** A task failed for good. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in `Promise.catch`
  error: [error: any, task: Task];
  /** An attempt ran out of time. */
  timeout: [task: Task];
  /** An attempt failed, and another follows. */
  retry: [error: unknown, task: Task, attempt: number];
  cancel: [reason: unknown, task: Task];
  /** An attempt gave up its slot. */
  next: [];
  empty: [];
  pendingZero: [];
  idle: [];
  rateLimit: [];
  rateLimitCleared: [];
  storeError: [error: unknown];
}
