import type { Signal } from '@angular/core';
import type { WaitReason } from '../queue/queue-state';

/** A task waits for its turn or for a retry, runs, and then ends in one of the last three. */
export type TaskStatus = 'waiting' | 'running' | 'done' | 'failed' | 'canceled';

/** One task of a `TaskList`, with its state as signals. */
export interface TaskRef<Input, Result = unknown> {
  /** What was given to `add`. */
  readonly input: Input;
  /** Whether it waits, runs or has ended, and how. */
  readonly status: Signal<TaskStatus>;
  /** From 0 to 1, from HTTP events or `setProgress`. An attempt starts at 0 unless it resumes. */
  readonly progress: Signal<number>;
  /** How often its worker has started, over all retries. With 0, nothing of it was ever sent. */
  readonly attempts: Signal<number>;
  /** What it waits for, which is `'server'` if its request waits in the throttle. Otherwise `undefined`. */
  readonly waitingFor: Signal<WaitReason | 'network' | undefined>;
  /** Its place among all the waiting tasks of its queue, from 1. `undefined` unless it waits. */
  readonly position: Signal<number | undefined>;
  /**
   * An estimate of the milliseconds until it starts, which counts down. `undefined` unless it
   * waits for something that has a known end, such as a rate limit, a hold or a retry's delay.
   */
  readonly startsIn: Signal<number | undefined>;
  /** The worker's result, or its Observable's last value. `undefined` unless it is `done`. */
  readonly result: Signal<Result | undefined>;
  /** Why it failed. `undefined` unless it is `failed`. */
  readonly error: Signal<unknown>;

  /** Whether its own `pause()` holds it. */
  readonly isPaused: Signal<boolean>;

  /** Keeps it waiting, in its place. A resumable upload that runs stops, and any other worker goes on. */
  pause(): void;
  /** Ends its own pause, and not the list's. */
  resume(): void;
  /** Ends it, waiting or running, and aborts the worker's signal. Does nothing once it has ended. */
  cancel(): void;
  /** Queues a failed or canceled task again, as if newly added. Does nothing to any other. */
  retry(): void;
  /** Cancels it, and takes it off the list for good. An unfinished upload's part is deleted on the server. */
  remove(): void;
}
