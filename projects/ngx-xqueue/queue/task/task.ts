import type { ObservableLike } from '../../promises/last-value';

/** What a task is called with. */
export interface TaskOptions {
  /** Aborts on the caller's abort, a timeout, `cancel` and `destroy`. Pass it on to your I/O. */
  readonly signal: AbortSignal;
  /** 1 on the first run, 2 on the first retry, and so on. */
  readonly attempt: number;
}

/** A result, a promise of it, or an Observable whose last value it is. */
export type TaskReturn<T> = T | PromiseLike<T> | ObservableLike<T>;

/**
 * A function that a queue calls at its turn. It fails by throwing or rejecting. If it returns an
 * Observable, the queue subscribes, and the last value is the result.
 */
export type Task<T = unknown> = (options: TaskOptions) => TaskReturn<T>;

/**
 * When a task that failed or timed out runs again. It keeps its place in the order, and each run
 * counts against the rate limits.
 */
export interface RetryOptions {
  /** How many more times a failed or timed-out task may run: 0 or more, or `Infinity`. */
  readonly retries: number;
  /** Milliseconds before the next run. Default: 250, doubled each time up to 30 s, with jitter. */
  readonly delay?: number | ((error: unknown, attempt: number) => number);
  /** Whether the failure of this attempt is worth another. It must answer at once. Default: always. */
  readonly when?: (error: unknown, attempt: number) => boolean;
}

/** Options that a queue sets for all its tasks, and that each task may override. */
export interface TaskDefaults {
  /** Longest run of one attempt in milliseconds: above 0. Default: `Infinity`. */
  timeout?: number;
  /** With `false`, a timeout resolves `undefined` in place of a `TimeoutError`. Default: `true`. */
  throwOnTimeout?: boolean;
  /** Longest wait before the first start, then `ExpiredError`: above 0. Default: `Infinity`. */
  maxWait?: number;
  /**
   * The longest time, in milliseconds, that a request may take to reach the server. Set it when
   * `rateLimit` mirrors a server's limit, so that network delays cannot bunch requests into a 429.
   *
   * The task counts against the limit from its start. The limit's `interval` begins when the task
   * ends or this time has passed, whichever is first. Default: 0.
   */
  transit?: number;
  /** Runs a task again after a failure or a timeout. Default: no retry. */
  retry?: RetryOptions;
}

/** The options that decide a task's place among those that wait. */
export interface PriorityQueueOptions {
  /** Higher runs first; equals run in the order of adding. Default: 0. */
  priority?: number;
  /** Names the task for `cancel` and `setPriority`. Several tasks may share a name. */
  id?: string;
}

/** One task's options. A bad value rejects the task with a `TypeError`. */
export interface QueueAddOptions extends PriorityQueueOptions, TaskDefaults {
  /** Ends the task, waiting or running, with `signal.reason`. */
  signal?: AbortSignal;
  /** Its share of each rate limit: 0 or more. One that can never fit rejects. Default: 1. */
  cost?: number;
  /**
   * What the task really cost, given its result. It replaces the estimate in `cost` once the task
   * has succeeded. If it throws or gives a bad number, that is reported and the estimate stands.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- options are shared among tasks
  actualCost?: (result: any) => number;
  /**
   * Tasks of one lane run one at a time, in the order of adding, whatever their priorities. Other
   * lanes run beside it. A lane stays busy through a retry's delay, and until a function that timed
   * out or was aborted has returned. Default: no lane.
   */
  lane?: string;
  /** Text for people, shown by `inspect()` and the devtools. */
  label?: string;
}
