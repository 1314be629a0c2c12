import type { QueueAddOptions, QueueConfiguration, QueueLike, TaskOptions } from 'ngx-xqueue/core';

/** Pulled one at a time, as there is room. */
export type Items<T> = Iterable<T> | AsyncIterable<T>;

export type Mapper<T, R> = (item: T, index: number, options: TaskOptions) => R | PromiseLike<R>;

export interface RunProgress {
  readonly completed: number;
  readonly failed: number;
  /** Known for arrays, sets and records, and for any input once it has ended. */
  readonly total: number | undefined;
}

/** What every runner takes. `timeout` and `retry` apply to each task; `signal` ends the whole run. */
export interface RunOptions
  extends
    Pick<QueueConfiguration, 'concurrency' | 'rateLimit' | 'clock'>,
    Pick<QueueAddOptions, 'signal' | 'timeout' | 'retry'> {
  /** Runs the tasks on this queue, in place of `concurrency`, `rateLimit` and `clock`. */
  queue?: QueueLike<never>;
  /** Called when a task has ended for good. */
  onProgress?: (progress: RunProgress) => void;
}
