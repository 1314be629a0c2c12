import type { JobRef } from './job-ref';

/** What a job asks of the limits in order to start. */
export interface Demand {
  readonly cost: number;
  /** The longest that its request may take to reach the server, in milliseconds. */
  readonly transit: number;
}

/** Decides when a job may start. A limit is given the time, and sets no timer. */
export interface Limit {
  /** The highest cost that can ever start. */
  readonly capacity?: number;
  /**
   * `now` or earlier if such a job may start. Otherwise the time to ask again, or `Infinity` if
   * only the end of a job or a call of `wake` can change the answer. Until then, no job starts.
   */
  readyAt(demand: Demand, now: number): number;
  /** An attempt starts. */
  onStart?(job: JobRef, demand: Demand, now: number): void;
  /** An attempt gave up its slot. If it was `cutOff`, its request may still arrive. */
  onEnd?(job: JobRef, now: number, cutOff: boolean): void;
  /** The queue was told to start nothing for this long. */
  onHold?(milliseconds: number): void;
  /** No job is waiting for a limit. */
  onNoDemand?(): void;
}

/** What a limit may ask of its queue. */
export interface LimitContext {
  /** When the queue's hold ends, on its clock. */
  readonly heldUntil: number;
  /** How long a started job still counts against the configured rate limits. */
  readonly longestWindow: number;
  /** Starts nothing for this long, and tells the store. Does not dispatch. */
  holdFor(milliseconds: number): void;
  /** Asks the queue to consult its limits again. */
  wake(): void;
}
