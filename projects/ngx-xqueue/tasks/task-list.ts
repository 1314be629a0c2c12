import type { Signal } from '@angular/core';
import type { QueueAddOptions } from '../queue/task/task';
import type { TaskRef, TaskStatus } from './task-ref';

/** The options of one task of a list. A timeout always fails the task. */
export type TaskListAddOptions = Omit<QueueAddOptions, 'throwOnTimeout'>;

/** How many tasks of a list have each status. */
export type TaskCounts = Readonly<Record<TaskStatus, number>>;

/** How far a list has come, in the weight of its tasks: bytes for files, and otherwise tasks. */
export interface TaskTotals {
  /** The weight of the done tasks, and the finished part of the unfinished ones. No failed work. */
  readonly done: number;
  /** The weight of all tasks but the canceled ones. */
  readonly total: number;
  /** The weight done in a second, lately. It is 0 while nothing moves. */
  readonly perSecond: number;
  /** Milliseconds until no task waits or runs, at that speed. `undefined` while there is none. */
  readonly timeLeft: number | undefined;
}

/** What `injectTasks` gives: a list of tasks for a template to show. */
export interface TaskList<Input, Result = unknown> {
  /** In the order of adding. A task that has ended stays until `remove` or `clearFinished`. */
  readonly tasks: Signal<readonly TaskRef<Input, Result>[]>;
  /** From 0 to 1: `done / total` of `totals()`. */
  readonly progress: Signal<number>;
  /** How many of `tasks` have each status. */
  readonly counts: Signal<TaskCounts>;
  /** The work done and in all, with the speed and the time left. */
  readonly totals: Signal<TaskTotals>;
  /** Whether this list starts no task until `resume()`. */
  readonly isPaused: Signal<boolean>;

  /**
   * Queues the worker for this input. Its failure shows in the task's `status` and `error`, and is
   * thrown nowhere. Throws a `TypeError` for a bad option.
   */
  add(input: Input, options?: TaskListAddOptions): TaskRef<Input, Result>;
  /** `add` for each input, such as each of a file input's `files`. `null` adds none. */
  addAll(
    inputs: Iterable<Input> | ArrayLike<Input> | null | undefined,
    options?: TaskListAddOptions,
  ): TaskRef<Input, Result>[];
  /** Holds this list's tasks, and no other work of its queue. Resumable uploads stop, and so do requests
   * that wait in the throttle. Other running tasks go on. */
  pause(): void;
  /** Ends a pause. If the tasks wait for the network, one of them tries it at once. */
  resume(): void;
  /** Cancels the waiting and running tasks of this list, and no others of its queue. */
  cancelAll(): void;
  /** Queues each failed task again. Canceled ones stay as they are. */
  retryFailed(): void;
  /** Takes the done, failed and canceled tasks off the list. */
  clearFinished(): void;
}
