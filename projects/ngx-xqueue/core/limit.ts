import type { Job } from './job';

/** Decides when a task may start. A limit is given the time, and sets no timer. */
export interface Limit {
  /** The highest cost that can ever start. */
  readonly capacity?: number;
  /**
   * `now` or earlier if such a task may start. Otherwise the time to ask again, or `Infinity` if
   * only the end of a task or a call of `Scheduler.wake` can change the answer.
   */
  readyAt(cost: number, now: number, transit: number): number;
  start?(job: Job, now: number, transit: number): void;
  /** An attempt gave up its slot. If it was `cutOff`, its request may still arrive. */
  end?(job: Job, now: number, cutOff: boolean): void;
  /** The queue was told to hold for this long. */
  hold?(milliseconds: number): void;
  /** No task is waiting for a limit. */
  rest?(): void;
}
