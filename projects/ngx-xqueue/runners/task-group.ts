import { isObservableLike } from '../promises/last-value';
import type { JobRef } from '../queue/port/job-ref';
import { XQueue } from '../queue/queue';
import type { QueueLike } from '../queue/queue-like';
import type { QueueAddOptions, Task, TaskOptions } from '../queue/task/task';
import { onAbort } from '../util/abort';
import { noop, rejectingThenable } from '../util/reporting';
import { callSafely } from './call-safely';
import { warnOfObservable } from './option-warnings';
import { OWN_QUEUE_OPTIONS, type RunOptions, TASK_OPTIONS } from './run-options';

declare const ngDevMode: unknown;

/** How a task ended. */
export type Outcome<R> = PromiseSettledResult<R>;

/** The tasks of one run, on a queue of its own or on a shared one. Every runner has one. */
export class TaskGroup {
  readonly queue: QueueLike<never>;
  /** Tasks that have yet to start for the first time. */
  unstarted = 0;
  /** For `onProgress`. */
  total: number | undefined;
  isStopped = false;
  readonly #jobs = new Set<JobRef>();
  readonly #onAbort: (reason: unknown) => void;
  #options!: RunOptions;
  #taskOptions!: QueueAddOptions;
  #stopListening: (() => void) | undefined;
  #completed = 0;
  #failed = 0;

  /** `options` must have been checked. */
  constructor(options: RunOptions, onRunAbort: (reason: unknown) => void) {
    this.queue = options.queue ?? new XQueue(pick(options, OWN_QUEUE_OPTIONS));
    this.#onAbort = onRunAbort;
    this.options = options;
  }

  get options(): RunOptions {
    return this.#options;
  }

  /** Applies to the jobs that are submitted from now on. */
  set options(options: RunOptions) {
    this.#options = options;
    this.#taskOptions = { ...pick(options, ['signal', ...TASK_OPTIONS]), throwOnTimeout: true };
  }

  /** Tasks that wait or run. */
  get unfinished(): number {
    return this.#jobs.size;
  }

  /** Calls `onAbort` now if the run's signal has aborted, and otherwise when it does. */
  watchSignal(): void {
    const { signal } = this.options;
    if (!signal) return;
    if (signal.aborted) this.#onAbort(signal.reason);
    else this.#stopListening ??= onAbort(signal, () => this.#onAbort(signal.reason));
  }

  /** Keeps a long-lived signal from holding an idle runner in memory. */
  unwatchSignal(): void {
    this.#stopListening?.();
    this.#stopListening = undefined;
  }

  /**
   * Makes a job for `submit`. `onStart` is called when an attempt's function has been called, and
   * `onEnd` before the queue starts another task.
   */
  createJob<R>(task: Task<R>, onEnd: (outcome: Outcome<R>) => void, onStart = noop): JobRef {
    let hasStarted = false;
    const run = (options: TaskOptions): unknown => {
      if (!hasStarted) this.unstarted--;
      hasStarted = true;
      try {
        return task(options);
      } catch (error) {
        // A rejected promise would let other tasks start before the failure is known.
        return rejectingThenable(error);
      } finally {
        onStart();
      }
    };
    const end = (outcome: Outcome<R>): void => {
      if (!hasStarted) this.unstarted--;
      this.#jobs.delete(job);
      onEnd(outcome);
    };
    const job = this.queue.ɵport.createJob(
      run,
      (value: R) => {
        if (isObservableLike(value) && (typeof ngDevMode === 'undefined' || ngDevMode))
          warnOfObservable();
        end({ status: 'fulfilled', value });
      },
      (reason) => end({ status: 'rejected', reason }),
    );
    this.unstarted++;
    this.#jobs.add(job);
    return job;
  }

  /** Queues a job with the run's task options, and `overrides` on top. */
  submit(job: JobRef, overrides?: QueueAddOptions): void {
    const options = { ...this.#taskOptions, ...overrides };
    this.queue.ɵport.submit(job, this.queue.ɵoptions?.(options as never) ?? options);
  }

  /** Counts a task's outcome, and calls `onProgress`. */
  reportProgress({ status }: Outcome<unknown>): void {
    if (status === 'fulfilled') this.#completed++;
    else this.#failed++;
    const { onProgress } = this.options;
    if (!onProgress) return;
    callSafely(onProgress, { completed: this.#completed, failed: this.#failed, total: this.total });
  }

  /** Aborts this run's tasks, and no others. */
  stop(reason: unknown): void {
    this.isStopped = true;
    this.unwatchSignal();
    this.queue.ɵport.cancel([...this.#jobs], reason);
  }
}

function pick<T extends object, K extends keyof T>(options: T, names: readonly K[]): Pick<T, K> {
  const entries = names.filter((name) => name in options).map((name) => [name, options[name]]);
  return Object.fromEntries(entries);
}
