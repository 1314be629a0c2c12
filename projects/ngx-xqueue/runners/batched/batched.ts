import type { TaskOptions, TaskReturn } from '../../queue/task/task';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { type PerItem, perItemRules } from '../per-item';
import { checkRunOptions } from '../run-options';
import { Batcher, type XBatchedOptions } from './batcher';

/**
 * Turns a function for many inputs into one for a single input. Calls gather into batches, and `fn`
 * gets each batch at its turn in the queue. A batch goes on filling while it waits, so the tighter
 * the limit, the fewer the calls of `fn`.
 *
 * `fn` gives one result for each input, in order. A call rejects if its result is an `Error`, or
 * when its `signal` aborts, which takes it out of its batch. All calls of a batch reject if `fn`
 * fails, or with a `TypeError` if the number of results is wrong. A bad option throws a `TypeError`.
 *
 * @example
 * const loadName = xBatched(
 *   (ids: number[]) => http.post<string[]>('/api/names', ids),
 *   { maxSize: 50 },
 * );
 * const [first, second] = await Promise.all([loadName(7), loadName(8)]); // one request
 */
export function xBatched<T, R>(
  fn: (inputs: T[], options: TaskOptions) => TaskReturn<readonly (R | Error)[]>,
  options: PerItem<XBatchedOptions<T>, readonly T[]> = {},
): (
  input: T,
  options?: {
    /** Rejects this call with `signal.reason`. The others of its batch go on. */
    signal?: AbortSignal;
  },
) => Promise<R> {
  check('fn', fn, rules.function);
  const checked = checkRunOptions('xBatched', options as XBatchedOptions<T>, {
    ...perItemRules(options),
    maxSize: rules.count,
    maxWeight: rules.positive,
    weigh: rules.function,
    wait: rules.finiteOrZero,
  });
  const batcher = new Batcher<T, R>(fn, checked);
  // `ids.map(load)` passes an index in place of the options, which is harmless.
  return (input, callOptions) => batcher.call(input, callOptions?.signal);
}
