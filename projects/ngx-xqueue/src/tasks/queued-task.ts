import { computed, signal, untracked } from '@angular/core';
import type { QueueAddOptions, TaskOptions } from 'ngx-xqueue/core';
import { ɵcheck, type ɵJobRef, type ɵQueuePort, type ɵRule } from 'ngx-xqueue/private';
import { isObservable, tap } from 'rxjs';
import { followHttpProgress } from './http-progress';
import type { QueueForecast } from './queue-forecast';
import type { TaskRef, TaskStatus } from './task-ref';
import type { TaskWorker } from './task-worker';

/** What a task asks of its list. */
export interface TaskOwner<Input, Result> {
  readonly worker: TaskWorker<Input>;
  readonly port: ɵQueuePort<QueueAddOptions>;
  readonly forecast: QueueForecast;
  /** Queues the job, and tells the task of each change of the job's state. */
  submit(task: QueuedTask<Input, Result>, job: ɵJobRef, options: QueueAddOptions): void;
  cancel(tasks: readonly QueuedTask<Input, Result>[]): void;
  remove(task: QueuedTask<Input, Result>): void;
  /** Whether the task is still on the list. */
  has(task: QueuedTask<Input, Result>): boolean;
  /** The task's `share` has changed. */
  onProgress(): void;
}

/** Where a task stands. Each retry is a new job. */
interface TaskState {
  readonly status: TaskStatus;
  readonly job?: ɵJobRef;
  /** The result or the error. */
  readonly value?: unknown;
}

const ANY_NUMBER: ɵRule = {
  description: 'a number',
  accepts: (value) => typeof value === 'number',
};

/** The `TaskRef` of one input. */
export class QueuedTask<Input, Result> implements TaskRef<Input, Result> {
  readonly #owner: TaskOwner<Input, Result>;
  readonly #state = signal<TaskState>({ status: 'waiting' });
  readonly #progress = signal(0);
  #options: QueueAddOptions;
  #wasCanceled = false;

  /** The job, while it waits or runs. */
  job: ɵJobRef | undefined;
  /** Its part in the list's progress. No signal, so that the list depends on one and not on thousands. */
  share = 0;

  readonly status = computed(() => this.#state().status);
  readonly progress = this.#progress.asReadonly();
  readonly result = computed(() => this.#valueIf('done') as Result | undefined);
  readonly error = computed(() => this.#valueIf('failed'));
  readonly position = computed(() => {
    const { status, job } = this.#state();
    return status === 'waiting' ? this.#owner.forecast.positionOf(job!) : undefined;
  });
  readonly startsIn = computed(() => {
    const { status, job } = this.#state();
    return status === 'waiting' ? this.#owner.forecast.startsIn(job!) : undefined;
  });

  constructor(
    readonly input: Input,
    options: QueueAddOptions,
    owner: TaskOwner<Input, Result>,
  ) {
    this.#options = options;
    this.#owner = owner;
  }

  cancel(): void {
    this.#owner.cancel([this]);
  }

  retry(): void {
    untracked(() => {
      if (this.job || this.status() === 'done' || !this.#owner.has(this)) return;
      // The signal that canceled the task would cancel it again at once.
      if (this.#options.signal?.aborted) this.#options = { ...this.#options, signal: undefined };
      this.submit();
    });
  }

  remove(): void {
    this.#owner.remove(this);
  }

  /** Queues a new job. */
  submit(): void {
    const job = this.#owner.port.createJob(
      (attempt) => this.#run(attempt),
      (result) => this.#end('done', result),
      (error) => this.#end(this.#wasCanceled ? 'canceled' : 'failed', error),
    );
    this.job = job;
    this.#wasCanceled = false;
    this.markWaiting();
    this.#owner.submit(this, job, this.#options);
  }

  /** The job waits, for its first turn or for a retry. */
  markWaiting(): void {
    this.#state.set({ status: 'waiting', job: this.job });
    this.#setProgress(0);
  }

  /** The error that the job is about to get is the reason for a cancellation. */
  markCanceled(): void {
    this.#wasCanceled = true;
  }

  #run(attempt: TaskOptions): unknown {
    const job = this.job!;
    this.#state.set({ status: 'running', job });
    const setProgress = (progress: number): void => {
      ɵcheck('progress', progress, ANY_NUMBER);
      if (job.state !== 'running' || job.attempt !== attempt || Number.isNaN(progress)) return;
      untracked(() => this.#setProgress(Math.min(1, Math.max(0, progress))));
    };
    const options = { signal: attempt.signal, attempt: attempt.attempt, setProgress };
    const result = this.#owner.worker(this.input, options);
    return isObservable(result) ? result.pipe(tap(followHttpProgress(setProgress))) : result;
  }

  #end(status: TaskStatus, value: unknown): void {
    this.job = undefined;
    untracked(() => {
      this.#state.set({ status, value });
      this.#setProgress(status === 'done' ? 1 : this.#progress());
    });
  }

  #setProgress(progress: number): void {
    this.#progress.set(progress);
    this.share = this.job ? progress : 1;
    this.#owner.onProgress();
  }

  #valueIf(wanted: TaskStatus): unknown {
    const { status, value } = this.#state();
    return status === wanted ? value : undefined;
  }
}
