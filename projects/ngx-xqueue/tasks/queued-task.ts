import { computed, signal, untracked } from '@angular/core';
import type { JobRef } from '../queue/port/job-ref';
import type { QueuePort } from '../queue/port/queue-port';
import type { QueueAddOptions, TaskOptions } from '../queue/task/task';
import { runAttempt } from './attempt/run-attempt';
import type { ListGate } from './list-gate';
import type { NetworkWatch } from './network/network-watch';
import type { QueueForecast } from './queue-forecast';
import type { TaskRef, TaskStatus } from './task-ref';
import type { TaskWorker } from './task-worker';
import type { ListFigures } from './totals/list-figures';
import type { Standing } from './totals/tally';

/** What a task asks of its list. */
export interface TaskOwner<Input, Result> {
  readonly worker: TaskWorker<Input>;
  readonly port: QueuePort<QueueAddOptions>;
  readonly forecast: QueueForecast;
  readonly figures: ListFigures;
  readonly gate: ListGate;
  readonly network: NetworkWatch | undefined;
  readonly stallTimeout: number | undefined;
  /** Throws for an input that has no proper weight. */
  weigh(input: Input): number;
  /** Queues the job, and tells the task of each change of the job's state. */
  submit(task: QueuedTask<Input, Result>, job: JobRef, options: QueueAddOptions): void;
  cancel(tasks: readonly QueuedTask<Input, Result>[]): void;
  remove(task: QueuedTask<Input, Result>): void;
}

/** Where a task stands. Each retry is a new job. */
interface TaskState {
  readonly status: TaskStatus;
  readonly job?: JobRef;
  /** The result or the error. */
  readonly value?: unknown;
}

/** The `TaskRef` of one input. */
export class QueuedTask<Input, Result> implements TaskRef<Input, Result> {
  readonly #owner: TaskOwner<Input, Result>;
  readonly #state = signal<TaskState>({ status: 'waiting' });
  readonly #progress = signal(0);
  readonly #attempts = signal(0);
  #options: QueueAddOptions;
  #weight = 0;
  /** How the list's figures count it now. */
  #standing: Standing | undefined;
  /** Whether its worker goes on where the last attempt stopped. */
  #resumes = false;
  #wasCanceled = false;
  #isRemoved = false;

  /** The job, while it waits or runs. */
  job: JobRef | undefined;

  readonly status = computed(() => this.#state().status);
  readonly progress = this.#progress.asReadonly();
  readonly attempts = this.#attempts.asReadonly();
  readonly result = computed(() => this.#valueIf('done') as Result | undefined);
  readonly error = computed(() => this.#valueIf('failed'));
  readonly position = computed(() => {
    const { status, job } = this.#state();
    return status === 'waiting' ? this.#owner.forecast.positionOf(job!) : undefined;
  });
  readonly startsIn = computed(() => {
    const { status, job } = this.#state();
    const { gate, forecast } = this.#owner;
    return status === 'waiting' && !gate.reason() ? forecast.startsIn(job!) : undefined;
  });
  readonly waitingFor = computed(() => {
    const { status, job } = this.#state();
    if (status !== 'waiting') return undefined;
    const { gate, forecast } = this.#owner;
    return gate.reason() ?? forecast.waitReasonOf(job!);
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
      if (this.job || this.status() === 'done' || this.#isRemoved) return;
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
    try {
      this.#weight = this.#owner.weigh(this.input);
    } catch (error) {
      return this.#end('failed', error);
    }
    const job: JobRef = this.#owner.port.createJob(
      (attempt) => this.#run(attempt),
      (result) => {
        this.#end('done', result);
        this.#owner.network?.noteAnswer(job);
      },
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
    this.#update(this.#resumes ? this.#progress() : 0);
  }

  /** The error that the job is about to get is the reason for a cancellation. */
  markCanceled(): void {
    this.#wasCanceled = true;
  }

  /** It has left the list. */
  markRemoved(): void {
    this.#isRemoved = true;
    this.#owner.figures.replace(this.#standing, undefined);
    this.#standing = undefined;
  }

  #run(attempt: TaskOptions): unknown {
    const job = this.job!;
    const { worker, port, network, stallTimeout } = this.#owner;
    network?.noteStart(job);
    this.#attempts.update((count) => count + 1);
    this.#state.set({ status: 'running', job });
    this.#update(this.#progress());
    return runAttempt(attempt, {
      clock: port.clock,
      stallTimeout,
      work: (options) => worker(this.input, options),
      onProgress: (progress, isResumed) => {
        if (job.state !== 'running' || job.attempt !== attempt) return;
        this.#resumes ||= isResumed;
        untracked(() => this.#update(progress, !isResumed));
      },
    });
  }

  #end(status: TaskStatus, value: unknown): void {
    this.job = undefined;
    untracked(() => {
      this.#state.set({ status, value });
      this.#update(status === 'done' ? 1 : this.#progress(), true);
    });
  }

  /** Sets the progress, and tells the list. A rise counts towards its speed if it `isWork`. */
  #update(progress: number, isWork = false): void {
    const gain = isWork ? (progress - this.#progress()) * this.#weight : 0;
    this.#progress.set(progress);
    if (this.#isRemoved) return;
    const before = this.#standing;
    this.#standing = { status: this.#state().status, weight: this.#weight, progress };
    this.#owner.figures.replace(before, this.#standing, gain);
  }

  #valueIf(wanted: TaskStatus): unknown {
    const { status, value } = this.#state();
    return status === wanted ? value : undefined;
  }
}
