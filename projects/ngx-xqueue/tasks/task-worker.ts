import type { Observable } from 'rxjs';
import type { TaskLink } from '../angular/task-link';
import type { RetryOptions, TaskOptions } from '../queue/task/task';

/** A worker's second argument. */
export interface TaskWorkerOptions extends TaskOptions {
  /**
   * Sets the task's `progress`, which is kept between 0 and 1. `NaN`, as from `0 / 0`, and calls
   * after the attempt has ended are ignored. Throws a `TypeError` for anything but a number.
   */
  readonly setProgress: (progress: number) => void;
  /** Not public. */
  readonly ɵresumable?: (work: ResumableWork) => Resumption;
}

/** What a worker that goes on where it has stopped gives its task, at each attempt. */
export interface ResumableWork {
  /** Has the attempt reject with `reason`, for a pause. */
  stop(reason: unknown): void;
  /** The task has ended. */
  release(): void;
  /** The task has been removed unfinished. */
  discard(): void;
}

/** What it gets back. */
export interface Resumption {
  /** The same for every attempt of a task. */
  readonly task: object;
  readonly link: TaskLink;
  /** Sets the progress that the server has from earlier attempts: it is no speed, and outlasts a retry. */
  resumeAt(progress: number): void;
}

/** A worker that knows which options its list needs. */
export interface WorkerWithDefaults {
  readonly ɵdefaults?: { readonly needsNetwork: boolean; readonly retry: RetryOptions };
}

/** Does the work for one input. It may return a value, a promise or an Observable. */
export type TaskWorker<Input, Value = unknown> = (
  input: Input,
  options: TaskWorkerOptions,
) => Observable<Value> | PromiseLike<Value> | Value;

/** A task's result, for a worker that gives `Value`. Of HTTP events, the last is the response. */
export type TaskResult<Value> = [Extract<Value, { type: 4; headers: object }>] extends [never]
  ? Value
  : Extract<Value, { type: 4; headers: object }>;
