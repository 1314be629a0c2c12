import type { AttemptRef } from './job-ref';
import type { QueueTracker } from './queue-tracker';

/** Lets a framework follow a queue and run its tasks. */
export interface QueueAdapter {
  /** Called in `add`. What it returns is given to `run`. */
  captureContext(): unknown;
  /** Calls the task, and returns its result or a promise of it. */
  run(task: (attempt: AttemptRef) => unknown, attempt: AttemptRef, context: unknown): unknown;
  /** The queue's state may have changed. */
  onChange(): void;
}

/** Options of a queue that only the library sets. They travel with the public ones. */
export interface QueueWiring {
  ɵadapter?: QueueAdapter;
  ɵtracker?: QueueTracker;
  /** No priorities, and nothing starts until the last function has returned or been retried. */
  ɵisSequential?: boolean;
}
