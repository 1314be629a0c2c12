import { ɵoneOf, ɵrules } from 'ngx-xqueue/private';
import { checkRunOptions } from './group';
import { Pump } from './pump';
import type { Items, Mapper, RunOptions } from './types';

type Collect = 'array' | 'last' | 'concat';

type Collected<R, C extends Collect> = C extends 'last'
  ? R | undefined
  : C extends 'concat'
    ? (R extends readonly (infer Item)[] ? Item : R)[]
    : R[];

export interface XMapOptions<C extends Collect = 'array'> extends RunOptions {
  /** Starts this many, and the next only when all of them have ended. Default: no batches. */
  batchSize?: number;
  /** Gives all results, that of the last item, or all of them joined. Default: `'array'`. */
  collect?: C;
}

/** Maps items through a queue, in input order. The first failure aborts the rest, and rejects. */
export function xMap<T, R, C extends Collect = 'array'>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: XMapOptions<C> = {},
): Promise<Collected<R, C>> {
  return collect(items, fn, options, false) as Promise<Collected<R, C>>;
}

/** `xMap` that runs every item, and gives each one's outcome. */
export function xMapSettled<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: Omit<XMapOptions, 'collect'> = {},
): Promise<PromiseSettledResult<R>[]> {
  return collect(items, fn, options, true) as Promise<PromiseSettledResult<R>[]>;
}

function collect<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: XMapOptions<Collect>,
  isSettled: boolean,
): Promise<unknown> {
  return new Promise((resolve, fail) => {
    const modes = isSettled ? ɵoneOf('array') : ɵoneOf('array', 'last', 'concat');
    const checked = checkRunOptions(options, { batchSize: ɵrules.count, collect: modes });
    const { batchSize = Infinity, collect } = checked;
    const results: unknown[] = [];
    let lastIndex = -1;
    new Pump(items, fn, checked, {
      isSettled,
      hasRoom: (pulled, open) => !open || pulled % batchSize > 0,
      put(index, outcome) {
        const result = isSettled ? outcome : (outcome as PromiseFulfilledResult<R>).value;
        if (collect !== 'last') results[index] = result;
        else if (index > lastIndex) [lastIndex, results[0]] = [index, result];
      },
      finish: () =>
        resolve(collect === 'last' ? results[0] : collect === 'concat' ? results.flat() : results),
      fail,
    }).pull();
  });
}
