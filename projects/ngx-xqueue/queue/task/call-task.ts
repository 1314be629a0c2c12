import { isObservableLike, lastValue } from '../../promises/last-value';
import type { Task, TaskOptions } from './task';

/** Calls a task, and subscribes to an Observable that it returns. Gives a result or a promise of it. */
export function callTask(task: Task, options: TaskOptions): unknown {
  const result = task(options);
  return isObservableLike(result) ? lastValue(result, options.signal) : result;
}
