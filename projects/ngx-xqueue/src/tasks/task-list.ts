import type { Signal } from '@angular/core';
import type { QueueAddOptions } from 'ngx-xqueue/core';
import type { TaskRef } from './task-ref';

/** The options of one task of a list. A timeout always fails the task. */
export type TaskListAddOptions = Omit<QueueAddOptions, 'throwOnTimeout'>;

/** What `injectTasks` gives: a list of tasks for a template to show. */
export interface TaskList<Input, Result = unknown> {
  /** In the order of adding. A task that has ended stays until `remove` or `clearFinished`. */
  readonly tasks: Signal<readonly TaskRef<Input, Result>[]>;
  /** From 0 to 1: the mean progress of `tasks`, where each that has ended counts as 1. */
  readonly progress: Signal<number>;

  /**
   * Queues the worker for this input. Its failure shows in the task's `status` and `error`, and is
   * thrown nowhere. Throws a `TypeError` for a bad option.
   */
  add(input: Input, options?: TaskListAddOptions): TaskRef<Input, Result>;
  /** `add` for each input, such as each of a file input's `files`. `null` adds none. */
  addAll(
    inputs: Iterable<Input> | null | undefined,
    options?: TaskListAddOptions,
  ): TaskRef<Input, Result>[];
  /** Cancels the waiting and running tasks of this list, and no others of its queue. */
  cancelAll(): void;
  /** Queues each failed task again. Canceled ones stay as they are. */
  retryFailed(): void;
  /** Takes the done, failed and canceled tasks off the list. */
  clearFinished(): void;
}
