import { computed, DestroyRef, inject, signal, untracked } from '@angular/core';
import { CancelError, type QueueAddOptions } from 'ngx-xqueue/core';
import { ɵcheck, ɵcheckOptions, ɵisWaiting, type ɵJobRef, type ɵRule } from 'ngx-xqueue/private';
import type { XQueueRef } from '../queues/queue-ref';
import { QueueForecast } from './queue-forecast';
import { QueuedTask, type TaskOwner } from './queued-task';
import type { TaskList, TaskListAddOptions } from './task-list';
import type { TaskRef } from './task-ref';
import type { TaskWorker } from './task-worker';

/** A string is iterable too, but a task for each of its letters is never what was meant. */
const COLLECTION: ɵRule = {
  description: 'an array or another iterable object',
  accepts: (value) => typeof value === 'object' && Symbol.iterator in value!,
};

/** The `TaskList` of one worker on one queue. Needs an injection context, and ends with it. */
export class QueuedTaskList<Input, Result> implements TaskList<Input, Result> {
  readonly #queue: XQueueRef;
  readonly #defaults: TaskListAddOptions;
  readonly #owner: TaskOwner<Input, Result>;
  readonly #destroyRef = inject(DestroyRef);
  /** A set with a version beside it, since copying an array for each `add` would be quadratic. */
  readonly #tasks = new Set<QueuedTask<Input, Result>>();
  readonly #tasksVersion = signal(0);
  readonly #progressVersion = signal(0);
  readonly #taskOfJob = new Map<ɵJobRef, QueuedTask<Input, Result>>();

  readonly tasks = computed(() => {
    this.#tasksVersion();
    return [...this.#tasks];
  });

  readonly progress = computed(() => {
    this.#progressVersion();
    const tasks = this.tasks();
    return tasks.length ? tasks.reduce((sum, task) => sum + task.share, 0) / tasks.length : 0;
  });

  constructor(worker: TaskWorker<Input>, queue: XQueueRef, defaults: TaskListAddOptions) {
    this.#queue = queue;
    this.#defaults = defaults;
    this.#owner = {
      worker,
      port: queue.ɵport,
      forecast: new QueueForecast(queue),
      submit: (task, job, options) => this.#submit(task, job, options),
      cancel: (tasks) => this.#cancel(tasks),
      remove: (task) => this.#remove([task]),
      has: (task) => this.#tasks.has(task),
      onProgress: () => this.#progressVersion.update((version) => version + 1),
    };
    const stopObserving = queue.ɵport.observe((job, ending) => {
      const task = this.#taskOfJob.get(job);
      if (!task) return;
      if (ɵisWaiting(job)) untracked(() => task.markWaiting());
      if (ending === 'canceled') task.markCanceled();
      if (ending) this.#taskOfJob.delete(job);
    });
    this.#destroyRef.onDestroy(() => {
      this.cancelAll();
      stopObserving();
      this.#owner.forecast.destroy();
    });
  }

  add(input: Input, options?: TaskListAddOptions): TaskRef<Input, Result> {
    return this.addAll([input], options)[0];
  }

  addAll(
    inputs: Iterable<Input> | null | undefined,
    options: TaskListAddOptions = {},
  ): TaskRef<Input, Result>[] {
    const shared = { ...this.#defaults, ...ɵcheckOptions(options), throwOnTimeout: true };
    return [...ɵcheck('inputs', inputs ?? [], COLLECTION)].map((input) =>
      untracked(() => {
        const task = new QueuedTask(input, { label: labelOf(input), ...shared }, this.#owner);
        this.#tasks.add(task);
        this.#tasksVersion.update((version) => version + 1);
        task.submit();
        return task;
      }),
    );
  }

  cancelAll(): void {
    this.#cancel([...this.#tasks]);
  }

  retryFailed(): void {
    const failed = untracked(() => this.tasks().filter((task) => task.status() === 'failed'));
    for (const task of failed) task.retry();
  }

  clearFinished(): void {
    this.#remove([...this.#tasks].filter((task) => !task.job));
  }

  #submit(task: QueuedTask<Input, Result>, job: ɵJobRef, options: QueueAddOptions): void {
    const port = this.#queue.ɵport;
    const given = this.#destroyRef.destroyed
      ? { signal: AbortSignal.abort() }
      : this.#queue.ɵoptions(options);
    // The queue turns these jobs away without telling its observers.
    if (given?.signal?.aborted || port.state.isDestroyed) task.markCanceled();
    this.#taskOfJob.set(job, task);
    port.submit(job, given);
    if (job.state === 'ended') this.#taskOfJob.delete(job);
  }

  #cancel(tasks: readonly QueuedTask<Input, Result>[]): void {
    const jobs = tasks.flatMap((task) => task.job ?? []);
    const reason = new CancelError('ngx-xqueue: the task was canceled through its list');
    untracked(() => this.#queue.ɵport.cancel(jobs, reason));
  }

  #remove(tasks: readonly QueuedTask<Input, Result>[]): void {
    for (const task of tasks) this.#tasks.delete(task);
    untracked(() => this.#tasksVersion.update((version) => version + 1));
    this.#cancel(tasks);
  }
}

function labelOf(input: unknown): string | undefined {
  return typeof File !== 'undefined' && input instanceof File ? input.name : undefined;
}
