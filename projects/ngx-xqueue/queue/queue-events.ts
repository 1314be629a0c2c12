import type { Task } from './task/task';

/** Each event's name and the arguments of its listeners. */
export interface QueueEvents {
  /** A task was accepted. */
  add: [];
  /** An attempt is about to run. */
  active: [];
  /** A task succeeded, with an attempt that took this long. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- results are of mixed types
  completed: [result: any, milliseconds: number];
  /** A task failed for good. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in `Promise.catch`
  error: [error: any, task: Task];
  /** An attempt ran out of time. */
  timeout: [task: Task];
  /** An attempt failed, and another follows. */
  retry: [error: unknown, task: Task, attempt: number];
  /** A task was aborted, canceled or cleared. */
  cancel: [reason: unknown, task: Task];
  /** An attempt gave up its slot. */
  next: [];
  /** No task waits any more. */
  empty: [];
  /** No task runs any more. */
  pendingZero: [];
  /** No task waits or runs any more. */
  idle: [];
  /** `isRateLimited` became `true`. */
  rateLimit: [];
  /** `isRateLimited` became `false`. */
  rateLimitCleared: [];
  /** The shared store failed. The `onStoreError` option decides what the queue does meanwhile. */
  storeError: [error: unknown];
}
