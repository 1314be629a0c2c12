import { computed, signal, type Signal, untracked, type WritableSignal } from '@angular/core';
import type { TaskLink } from '../angular/task-link';
import type { JobRef } from '../queue/port/job-ref';
import type { QueuePort } from '../queue/port/queue-port';
import type { QueueAddOptions, RetryOptions, TaskOptions } from '../queue/task/task';
import { TaskAttempt } from './attempt/task-attempt';
import { AFTER_PAUSES, PAUSED, TaskRetry } from './attempt/task-retry';
import type { ListGate } from './list-gate';
import type { NetworkWatch } from './network/network-watch';
import type { QueueForecast } from './queue-forecast';
import type { TaskRef, TaskStatus } from './task-ref';
import type { ResumableWork, TaskWorker } from './task-worker';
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
  /** That of the queue, or else of the worker. */
  readonly retry: RetryOptions | undefined;
  /** Cancels the tasks if their user has changed. */
  checkUser(): void;
  joinBatch: TaskLink['joinBatch'];
  onFailure(error: unknown): void;
  /** Throws for an input that has no proper weight. */
  weigh(input: Input): number;
  /** Queues the job, and tells the task of each change of the job's state. */
  submit(task: QueuedTask<Input, Result>, job: JobRef, options: QueueAddOptions): void;
  cancel(tasks: readonly QueuedTask<Input, Result>[]): void;
  remove(task: QueuedTask<Input, Result>): void;
}

/** The `TaskRef` of one input. */
export class QueuedTask<Input, Result> implements TaskRef<Input, Result> {
  readonly #owner: TaskOwner<Input, Result>;
  #status: TaskStatus = 'waiting';
  /** Whether its worker has started, and a request of that waits. */
  #isThrottled = false;
  /** The result or the error. */
  #value: unknown;
  #progress = 0;
  #attempts = 0;
  #isPaused = false;
  /** Signals are made as they are asked for, since they would be most of a task that no row shows. */
  #version: WritableSignal<number> | undefined;
  #signals: Partial<Record<keyof TaskRef<Input>, Signal<unknown>>> | undefined;
  #options: QueueAddOptions;
  #weight = 0;
  /** How the list's figures count it now. */
  #standing: Standing | undefined;
  /** Only a worker that goes on where the last attempt stopped gives one. */
  #work: ResumableWork | undefined;
  #attempt: TaskAttempt | undefined;
  #retry: TaskRetry | undefined;
  #wasCanceled = false;
  #isRemoved = false;

  /** The job, while it waits or runs. Each `retry()` makes a new one. */
  job: JobRef | undefined;

  constructor(
    readonly input: Input,
    options: QueueAddOptions,
    owner: TaskOwner<Input, Result>,
  ) {
    this.#options = options;
    this.#owner = owner;
  }

  get status(): Signal<TaskStatus> {
    return this.#signal('status', () => this.#status);
  }

  get progress(): Signal<number> {
    return this.#signal('progress', () => this.#progress);
  }

  get attempts(): Signal<number> {
    return this.#signal('attempts', () => this.#attempts);
  }

  get isPaused(): Signal<boolean> {
    return this.#signal('isPaused', () => this.#isPaused);
  }

  get result(): Signal<Result | undefined> {
    return this.#signal('result', () => this.#valueIf('done') as Result | undefined);
  }

  get error(): Signal<unknown> {
    return this.#signal('error', () => this.#valueIf('failed'));
  }

  get position(): Signal<number | undefined> {
    return this.#signal('position', () =>
      this.#status === 'waiting' ? this.#owner.forecast.positionOf(this.job!) : undefined,
    );
  }

  get startsIn(): Signal<number | undefined> {
    const { gate, forecast } = this.#owner;
    return this.#signal('startsIn', () =>
      this.#status === 'waiting' && !gate.reason() && !this.#isPaused
        ? forecast.startsIn(this.job!)
        : undefined,
    );
  }

  get waitingFor(): TaskRef<Input>['waitingFor'] {
    const { gate, forecast } = this.#owner;
    return this.#signal('waitingFor', () => {
      if (this.#status !== 'waiting') return undefined;
      if (this.#isHeld()) return 'paused';
      return this.#isThrottled ? 'server' : (gate.reason() ?? forecast.waitReasonOf(this.job!));
    });
  }

  get hasFailed(): boolean {
    return this.#status === 'failed';
  }

  pause(): void {
    this.#setPaused(true);
  }

  resume(): void {
    this.#setPaused(false);
  }

  cancel(): void {
    this.#owner.cancel([this]);
  }

  retry(): void {
    untracked(() => {
      this.#owner.checkUser();
      if (this.job || this.#status === 'done' || this.#isRemoved) return;
      // The signal that canceled the task would cancel it again at once.
      if (this.#options.signal?.aborted) this.#options = { ...this.#options, signal: undefined };
      this.submit();
    });
  }

  remove(): void {
    const isLeftOver = !this.#isRemoved && this.#status !== 'done';
    this.#owner.remove(this);
    if (isLeftOver) this.#work?.discard();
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
    const { network, port } = this.#owner;
    const given = this.#options.retry ?? this.#owner.retry;
    this.#retry =
      given || network ? new TaskRetry(job, given ?? { retries: 0 }, network, port) : undefined;
    this.#owner.submit(this, job, {
      ...this.#options,
      retry: this.#retry?.options ?? AFTER_PAUSES,
    });
  }

  /** Whether a pause keeps it from going on. */
  get isStopped(): boolean {
    return this.#isHeld() && (this.#status === 'waiting' || !!this.#work);
  }

  /** Its own pause, or the list's, has begun or ended. */
  onPauseChange(): void {
    if (this.job?.state !== 'running') return;
    if (this.#isHeld()) this.#work?.stop(PAUSED);
    this.#attempt?.requests.onPauseChange();
  }

  /** The job waits, for its first turn or for a retry. */
  markWaiting(): void {
    this.#status = 'waiting';
    this.#isThrottled = false;
    this.#value = undefined;
    this.#attempt = undefined;
    this.#update(this.#work ? this.#progress : 0);
  }

  /** The error that the job is about to get is the reason for a cancellation. */
  markCanceled(): void {
    this.#wasCanceled = true;
  }

  /** It is back on the list. */
  markListed(): void {
    this.#isRemoved = false;
    this.#update(this.#progress);
  }

  /** It has left the list. */
  markRemoved(): void {
    this.#isRemoved = true;
    this.#owner.figures.replace(this.#standing, undefined);
    this.#standing = undefined;
  }

  #isHeld(): boolean {
    return this.#isPaused || this.#owner.gate.isPaused();
  }

  #setPaused(isPaused: boolean): void {
    untracked(() => {
      if (!this.job || isPaused === this.#isPaused) return;
      this.#isPaused = isPaused;
      this.#announce();
      this.#owner.gate.setJobPaused(this.job, isPaused);
      this.onPauseChange();
      this.#owner.gate.wake();
    });
  }

  #run(options: TaskOptions): unknown {
    const job = this.job!;
    const { worker, port, network, stallTimeout, joinBatch, checkUser } = this.#owner;
    checkUser();
    if (job.state !== 'running') return undefined;
    network?.noteStart(job);
    this.#attempts++;
    const isCurrent = (): boolean => job.state === 'running' && this.#attempt === attempt;
    const show = (isThrottled: boolean, progress = this.#progress, isWork = false): void => {
      this.#status = isThrottled ? 'waiting' : 'running';
      this.#isThrottled = isThrottled;
      this.#update(progress, isWork);
    };
    const attempt: TaskAttempt = new TaskAttempt({
      task: this,
      joinBatch,
      work: (given) => worker(this.input, given),
      isPaused: () => untracked(() => this.#isHeld()),
      onWait: (isWaiting) => isCurrent() && show(isWaiting),
      onResumable: (work) => {
        this.#work = work;
        if (untracked(() => this.#isHeld())) work.stop(PAUSED);
      },
      onProgress: (progress, isResumed) => {
        if (!isCurrent()) return;
        this.#retry?.noteProgress(progress, isResumed);
        show(false, progress, !isResumed);
        if (isResumed) network?.noteAnswer(job);
      },
    });
    this.#attempt = attempt;
    show(false);
    return attempt.run(options, port.clock, stallTimeout);
  }

  #end(status: TaskStatus, value: unknown): void {
    this.job = undefined;
    this.#attempt = undefined;
    this.#retry = undefined;
    this.#work?.release();
    this.#isPaused = false;
    this.#status = status;
    this.#value = value;
    this.#update(status === 'done' ? 1 : this.#progress, true);
    if (status === 'failed') this.#owner.onFailure(value);
  }

  /** Sets the progress, and tells the list. A rise counts towards its speed if it `isWork`. */
  #update(progress: number, isWork = false): void {
    const gain = isWork ? (progress - this.#progress) * this.#weight : 0;
    this.#progress = progress;
    this.#announce();
    if (this.#isRemoved) return;
    const before = this.#standing;
    this.#standing = { status: this.#status, weight: this.#weight, progress };
    this.#owner.figures.replace(before, this.#standing, gain);
  }

  #valueIf(wanted: TaskStatus): unknown {
    return this.#status === wanted ? this.#value : undefined;
  }

  #announce(): void {
    if (this.#version) untracked(() => this.#version!.update((version) => version + 1));
  }

  #signal<T>(name: keyof TaskRef<Input>, read: () => T): Signal<T> {
    this.#version ??= signal(0);
    this.#signals ??= {};
    this.#signals[name] ??= computed(() => {
      this.#version!();
      return read();
    });
    return this.#signals[name] as Signal<T>;
  }
}
