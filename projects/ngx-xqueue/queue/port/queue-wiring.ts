import type { TaskOptions } from '../task/task';
import type { QueueTracker } from './queue-tracker';
import type { UserSource } from './user-source';

/** Lets a framework follow a queue and run its tasks. */
export interface QueueAdapter {
  /** Called in `add`. What it returns is given to `run`. */
  captureContext(): unknown;
  /** Calls the task as `callTask` does. */
  run(task: (attempt: TaskOptions) => unknown, attempt: TaskOptions, context: unknown): unknown;
  /** The queue's state may have changed. */
  onChange(): void;
}

/** Options of a queue that only the library sets. They travel with the public ones. */
export interface QueueWiring {
  queueAdapter?: QueueAdapter;
  queueTracker?: QueueTracker;
  /** A function, since the app's own `owner` may inject a queue. */
  queueUsers?: () => UserSource | undefined;
  /** No priorities, and nothing starts until the last function has returned or been retried. */
  isStrictlySequential?: boolean;
}
