import {
  computed,
  DestroyRef,
  ErrorHandler,
  inject,
  PLATFORM_ID,
  signal,
  type Signal,
  untracked,
} from '@angular/core';
import { USERS } from '../angular/owner/users-token';
import { PAGE } from '../angular/page-token';
import type { XQueueRef } from '../angular/queues/queue-ref';
import type { Page } from '../browser/page';
import { type Ending, isWaiting, type JobRef } from '../queue/port/job-ref';
import type { QueueAddOptions } from '../queue/task/task';
import { CancelError } from '../util/errors';
import { isArrayLike } from '../util/is-array-like';
import { check } from '../util/options/check';
import { checkOptions } from '../util/options/check-options';
import { type Rule, rules } from '../util/options/rules';
import { ListBatches } from './attempt/list-batches';
import { ListGate } from './list-gate';
import { NetworkWatch } from './network/network-watch';
import { QueueForecast } from './queue-forecast';
import { QueuedTask, type TaskOwner } from './queued-task';
import type { TaskCounts, TaskList, TaskListAddOptions, TaskTotals } from './task-list';
import type { TaskRef } from './task-ref';
import type { TaskWorker } from './task-worker';
import { ListFigures } from './totals/list-figures';

/** The checked arguments of `injectTasks`, but for its queue. */
export interface ListSettings<Input> {
  readonly worker: TaskWorker<Input>;
  readonly defaults: TaskListAddOptions;
  readonly ownsQueue: boolean;
  readonly workerRetry: QueueAddOptions['retry'];
  readonly needsNetwork?: boolean;
  readonly stallTimeout?: number;
  readonly guard?: boolean;
  readonly weigh?: (input: Input) => number;
}

/** A string is iterable too, but a task for each of its letters is never what was meant. */
const COLLECTION: Rule = {
  description: 'an array or another iterable object',
  accepts: (value) =>
    isArrayLike(value) || (typeof value === 'object' && Symbol.iterator in value!),
};

/** The `TaskList` of one worker on one queue. Needs an injection context, and ends with it. */
export class QueuedTaskList<Input, Result> implements TaskList<Input, Result> {
  readonly #queue: XQueueRef;
  readonly #defaults: TaskListAddOptions;
  readonly #owner: TaskOwner<Input, Result>;
  /** Asks before it closes while there are unfinished tasks. */
  readonly #page: Page | undefined;
  readonly #unfinished = { wouldBeLost: () => true };
  readonly #destroyRef = inject(DestroyRef);
  /** A set with a version beside it, since copying an array for each `add` would be quadratic. */
  readonly #tasks = new Set<QueuedTask<Input, Result>>();
  readonly #tasksVersion = signal(0);
  readonly #taskOfJob = new Map<JobRef, QueuedTask<Input, Result>>();

  readonly #batches = new ListBatches();
  readonly #users = inject(USERS, { optional: true });
  readonly #errorHandler = inject(ErrorHandler, { optional: true });
  #hasUserChanged: (() => boolean) | undefined;
  readonly #putAway = new Map<() => boolean, readonly QueuedTask<Input, Result>[]>();
  /** Called when the last task ends. Only a list that has outlived its component has one. */
  #onIdle: (() => void) | undefined;

  readonly tasks = computed(() => {
    this.#tasksVersion();
    return [...this.#tasks];
  });
  readonly progress: Signal<number>;
  readonly counts: Signal<TaskCounts>;
  readonly totals: Signal<TaskTotals>;
  readonly isPaused: Signal<boolean>;

  constructor(queue: XQueueRef, settings: ListSettings<Input>) {
    this.#queue = queue;
    this.#defaults = settings.defaults;
    this.#owner = this.#createOwner(settings);
    const { figures, gate, forecast } = this.#owner;
    this.progress = figures.progress;
    this.counts = figures.counts;
    this.totals = figures.totals;
    this.isPaused = gate.isPaused;
    this.#page = settings.guard === false ? undefined : inject(PAGE);
    const stopWatchingUsers = this.#users?.onChange(() => this.#checkUser());
    const stopObserving = queue.ɵport.observe((job, ending) => this.#onJobChange(job, ending));
    this.#destroyRef.onDestroy(() => {
      this.cancelAll();
      stopObserving();
      stopWatchingUsers?.();
      forecast.destroy();
    });
  }

  add(input: Input, options?: TaskListAddOptions): TaskRef<Input, Result> {
    return this.addAll([input], options)[0];
  }

  addAll(
    inputs: Iterable<Input> | ArrayLike<Input> | null | undefined,
    options: TaskListAddOptions = {},
  ): TaskRef<Input, Result>[] {
    const shared = { ...this.#defaults, ...checkOptions(options), throwOnTimeout: true };
    this.#checkUser();
    this.#hasUserChanged ??= this.#users?.watchUser();
    return Array.from(check('inputs', inputs ?? [], COLLECTION)).map((input) =>
      untracked(() => {
        const task = new QueuedTask(input, { label: labelOf(input), ...shared }, this.#owner);
        this.#tasks.add(task);
        this.#tasksVersion.update((version) => version + 1);
        task.submit();
        return task;
      }),
    );
  }

  pause(): void {
    this.#setPaused(true);
  }

  resume(): void {
    this.#setPaused(false);
    untracked(() => this.#owner.network?.offerTrial());
  }

  cancelAll(): void {
    this.#cancel([...this.#tasks]);
  }

  retryFailed(): void {
    const failed = [...this.#tasks].filter((task) => task.hasFailed);
    for (const task of failed) task.retry();
  }

  clearFinished(): void {
    this.#remove([...this.#tasks].filter((task) => !task.job));
  }

  /** Whether it has unfinished tasks, or with `onlyPaused` such that wait for someone to resume them. */
  hasWork(onlyPaused: boolean): boolean {
    return (onlyPaused ? this.#paused().length : this.#taskOfJob.size) > 0;
  }

  /** Nobody is left to see a failure or to end a pause. `onIdle` is called once the tasks have ended. */
  goOnAlone(onIdle: () => void): void {
    this.#cancel(this.#paused());
    this.resume();
    for (const task of this.#taskOfJob.values()) task.resume();
    this.#onIdle = onIdle;
    if (!this.#taskOfJob.size) onIdle();
  }

  #paused(): QueuedTask<Input, Result>[] {
    const unfinished = [...this.#taskOfJob.values()];
    return untracked(() => unfinished.filter((task) => task.isStopped));
  }

  /** A former user's tasks are canceled, and off the list until that user is back. */
  #checkUser(): void {
    untracked(() => {
      const hasChanged = this.#hasUserChanged;
      if (hasChanged?.()) {
        const tasks = this.tasks();
        this.#hasUserChanged = undefined;
        this.#putAway.set(hasChanged, tasks);
        this.#remove(tasks);
      }
      for (const [isOthers, tasks] of this.#putAway) {
        if (this.#hasUserChanged || isOthers()) continue;
        this.#putAway.delete(isOthers);
        this.#hasUserChanged = isOthers;
        for (const task of tasks) {
          this.#tasks.add(task);
          task.markListed();
        }
        this.#tasksVersion.update((version) => version + 1);
      }
    });
  }

  #createOwner(settings: ListSettings<Input>): TaskOwner<Input, Result> {
    const { worker, stallTimeout, weigh = sizeOrOne } = settings;
    const queue = this.#queue;
    const port = queue.ɵport;
    const onNetworkChange = (): void => {
      figures.refresh();
      gate.wake();
    };
    const watchesNetwork = settings.needsNetwork && inject(PLATFORM_ID) !== 'server';
    const network = watchesNetwork ? new NetworkWatch(port.clock, onNetworkChange) : undefined;
    const gate = new ListGate(queue, settings.ownsQueue, network);
    const figures = new ListFigures(port.clock, () => !!gate.reason());
    return {
      worker,
      port,
      forecast: new QueueForecast(queue),
      figures,
      gate,
      network,
      stallTimeout,
      retry: queue.ɵbinding.options.retry ?? settings.workerRetry,
      checkUser: () => this.#checkUser(),
      joinBatch: (kind) => this.#batches.join(kind, this.#taskOfJob.size),
      onFailure: (error) => this.#onIdle && this.#errorHandler?.handleError(error),
      weigh: (input) => check('weigh()', weigh(input), rules.finiteOrZero),
      submit: (task, job, options) => this.#submit(task, job, options),
      cancel: (tasks) => this.#cancel(tasks),
      remove: (task) => this.#remove([task]),
    };
  }

  #onJobChange(job: JobRef, ending: Ending | undefined): void {
    const task = this.#taskOfJob.get(job);
    if (!task) return;
    if (isWaiting(job)) task.markWaiting();
    if (ending === 'canceled') task.markCanceled();
    if (ending) this.#forget(job);
  }

  #forget(job: JobRef): void {
    this.#taskOfJob.delete(job);
    if (this.#taskOfJob.size) return;
    this.#page?.setHasWork(this.#unfinished, false);
    this.#batches.startAnew();
    // An observer must not change the queue.
    if (this.#onIdle) queueMicrotask(() => this.#taskOfJob.size || this.#onIdle!());
  }

  #setPaused(isPaused: boolean): void {
    if (this.#destroyRef.destroyed) return;
    untracked(() => {
      if (!isPaused && this.isPaused()) this.#batches.startAnew();
      const running = this.#queue.ɵport.runningJobs();
      this.#owner.gate.setPaused(isPaused);
      for (const job of running) this.#taskOfJob.get(job)?.onPauseChange();
    });
    this.#owner.figures.refresh();
  }

  #submit(task: QueuedTask<Input, Result>, job: JobRef, options: QueueAddOptions): void {
    const port = this.#queue.ɵport;
    const given = this.#destroyRef.destroyed
      ? { signal: AbortSignal.abort() }
      : this.#queue.ɵoptions({ ...options, limitScope: this.#owner.gate.scope } as QueueAddOptions);
    // The queue turns these jobs away without telling its observers.
    if (given?.signal?.aborted || port.state.isDestroyed) task.markCanceled();
    this.#taskOfJob.set(job, task);
    this.#batches.noteTask();
    if (this.#taskOfJob.size === 1) this.#page?.setHasWork(this.#unfinished, true);
    port.submit(job, given);
    if (job.state === 'ended') this.#forget(job);
  }

  #cancel(tasks: readonly QueuedTask<Input, Result>[]): void {
    const jobs = tasks.flatMap((task) => task.job ?? []);
    const reason = new CancelError('ngx-xqueue: the task was canceled through its list');
    untracked(() => this.#queue.ɵport.cancel(jobs, reason));
  }

  #remove(tasks: readonly QueuedTask<Input, Result>[]): void {
    for (const task of tasks) if (this.#tasks.delete(task)) task.markRemoved();
    untracked(() => this.#tasksVersion.update((version) => version + 1));
    this.#cancel(tasks);
  }
}

function labelOf(input: unknown): string | undefined {
  return typeof File !== 'undefined' && input instanceof File ? input.name : undefined;
}

function sizeOrOne(input: unknown): number {
  return typeof Blob !== 'undefined' && input instanceof Blob ? input.size : 1;
}
