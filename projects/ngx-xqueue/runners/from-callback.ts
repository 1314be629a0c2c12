import type { Task, TaskOptions } from '../queue/task/task';
import { check } from '../util/options/check';
import { oneOf, rules } from '../util/options/rules';

/**
 * Makes a task of a function that calls back with `(error, result)`. The first call counts, and the
 * task also fails if the function throws. One that declares no parameter may return a promise.
 *
 * The task's options follow the callback. Node's own functions take their last argument for the
 * callback, so wrap them: `(done) => readFile(path, done)`, and not `readFile.bind(null, path)`.
 *
 * @example
 * const task = fromCallback<number>((done) => setTimeout(() => done(null, 1), 100));
 * const one = await new XQueue().add(task);
 */
export function fromCallback<T = void>(
  fn: (callback: (error?: unknown, result?: T) => void, options: TaskOptions) => unknown,
  style?: 'error-first',
): Task<T>;
/** Makes a task of a function that calls back with `(result)`. It fails if the function throws. */
export function fromCallback<T = void>(
  fn: (callback: (result: T) => void, options: TaskOptions) => unknown,
  style: 'result',
): Task<T>;
/** Makes a task of a function that takes `resolve` and `reject`, as a promise's executor does. */
export function fromCallback<T = void>(
  fn: (
    resolve: (result: T) => void,
    reject: (error: unknown) => void,
    options: TaskOptions,
  ) => unknown,
  style: 'executor',
): Task<T>;
export function fromCallback(fn: (...args: never[]) => unknown, style = 'error-first'): Task {
  check('fn', fn, rules.function);
  check('style', style, oneOf('error-first', 'result', 'executor'));
  return (options) =>
    new Promise((resolve, reject) => {
      const errorFirst = (error: unknown, result: unknown): void =>
        error ? reject(error) : resolve(result);
      const callbacks =
        style === 'executor' ? [resolve, reject] : [style === 'result' ? resolve : errorFirst];
      const returned = fn(...([...callbacks, options] as never[]));
      if (!(returned instanceof Promise)) return;
      // Neither an async function that throws nor one that takes no callback would ever call back.
      returned.then(fn.length ? undefined : resolve, reject);
    });
}
