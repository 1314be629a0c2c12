import type { Scheduler } from './scheduler';

/** Makes rate limits and holds common to every queue of one name. */
export interface QueueStore {
  /** Adds the store's own `Limit` to a scheduler, so that other queues carry none of its code. */
  ɵattach(scheduler: Scheduler): void;
}
