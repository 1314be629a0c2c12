import { oneOf, rules } from '../../util/options/rules';
import { type PerItem, perItemRules } from '../per-item';
import { checkRunOptions, type RunOptions } from '../run-options';
import { ItemFeeder } from './item-feeder';
import type { Items, Mapper } from './items';

type Collect = 'array' | 'last' | 'concat';

type Collected<R, C extends Collect> = C extends 'last'
  ? R | undefined
  : C extends 'concat'
    ? (R extends readonly (infer Item)[] ? Item : R)[]
    : R[];

/** Options of `xMap`. */
export interface XMapOptions<C extends Collect = 'array'> extends RunOptions {
  /** Starts this many, and the next only when all of them have ended. Default: no batches. */
  batchSize?: number;
  /** Gives all results, that of the last item, or all of them joined. Default: `'array'`. */
  collect?: C;
}

/**
 * Calls `fn` for each item through a queue, and resolves the results in input order.
 *
 * At the first failure it starts nothing more, aborts what runs, closes the input and rejects with
 * that error. It also rejects with the reason of `signal`, and with a `TypeError` for a bad option.
 *
 * @example
 * const pages = await xMap(['/a', '/b', '/c'], (url) => fetch(url), { concurrency: 2 });
 */
export function xMap<T, R, C extends Collect = 'array'>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: PerItem<XMapOptions<C>, T> = {},
): Promise<Collected<R, C>> {
  return mapItems('xMap', items, fn, options) as Promise<Collected<R, C>>;
}

/**
 * `xMap` that goes on after a failure, and resolves each item's outcome as `Promise.allSettled`
 * does. Rejects if `signal` aborts, the input throws, the queue is destroyed or an option is bad.
 */
export function xMapSettled<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: PerItem<Omit<XMapOptions, 'collect'>, T> = {},
): Promise<PromiseSettledResult<R>[]> {
  return mapItems('xMapSettled', items, fn, options) as Promise<PromiseSettledResult<R>[]>;
}

/** The work of the four functions that collect every result. */
export function mapItems<T, R>(
  runner: 'xMap' | 'xMapSettled' | 'xAll' | 'xAllSettled',
  items: Items<T>,
  fn: Mapper<T, R>,
  options: PerItem<XMapOptions<Collect>, T> = {},
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const isSettled = runner === 'xMapSettled' || runner === 'xAllSettled';
    const modes = isSettled ? oneOf('array') : oneOf('array', 'last', 'concat');
    const checked = checkRunOptions(runner, options as XMapOptions<Collect>, {
      ...perItemRules(options),
      batchSize: rules.count,
      collect: modes,
    });
    const { batchSize = Infinity, collect } = checked;
    const results: unknown[] = [];
    let lastIndex = -1;
    let lastResult: unknown;
    new ItemFeeder(items, fn, checked, {
      isSettled,
      hasRoom: (pulled, unfinished) => !unfinished || pulled % batchSize > 0,
      onOutcome(index, outcome) {
        const result = isSettled ? outcome : (outcome as PromiseFulfilledResult<R>).value;
        if (collect !== 'last') {
          results[index] = result;
        } else if (index > lastIndex) {
          lastIndex = index;
          lastResult = result;
        }
      },
      onDone() {
        if (collect === 'last') resolve(lastResult);
        else resolve(collect === 'concat' ? results.flat() : results);
      },
      onError: reject,
    }).pull();
  });
}
