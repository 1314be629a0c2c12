import type { Observable } from 'rxjs';
import type { TaskOptions } from '../queue/task/task';

/** A worker's second argument. */
export interface TaskWorkerOptions extends TaskOptions {
  /**
   * Sets the task's `progress`, which is kept between 0 and 1. `NaN`, as from `0 / 0`, and calls
   * after the attempt has ended are ignored. Throws a `TypeError` for anything but a number.
   */
  readonly setProgress: (progress: number) => void;
  /** Not public. Sets the progress that earlier attempts made: it is no speed, and outlasts a retry. */
  readonly ɵresumeAt?: (progress: number) => void;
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
