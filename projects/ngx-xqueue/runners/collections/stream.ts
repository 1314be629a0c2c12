import { check } from '../../util/options/check';
import { oneOf, rules } from '../../util/options/rules';
import { type PerItem, perItemRules } from '../per-item';
import { checkRunOptions } from '../run-options';
import type { Items, Mapper } from './items';
import { ResultStream, type XStreamOptions } from './result-stream';

/** A stream of outcomes. A further `settled` stream maps its values, and passes its failures on. */
export interface SettledStream<T> extends AsyncIterableIterator<PromiseSettledResult<T>> {
  /** Marks the stream, so that a further stage is typed by its values and not by its outcomes. */
  readonly settled: true;
}

/** Maps the values of a settled stream through a queue, and passes its failures on as they are. */
export function xStream<T, R>(
  items: SettledStream<T>,
  fn: Mapper<T, R>,
  options: PerItem<XStreamOptions, T> & {
    /** Yields each item's outcome, so that a failure does not end the stream. */
    settled: true;
  },
): SettledStream<R>;
/** Maps items through a queue as they are read, and yields each one's outcome, failures too. */
export function xStream<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: PerItem<XStreamOptions, T> & {
    /** Yields each item's outcome, so that a failure does not end the stream. */
    settled: true;
  },
): SettledStream<R>;
/**
 * Maps items through a queue as they are read, in bounded memory. The stream starts at its first
 * read, and can be read once. Leaving it early aborts what runs and closes the input.
 *
 * The first failure ends the stream with that error. A bad option throws a `TypeError` at once.
 *
 * @example
 * const responses = xStream(['/a', '/b', '/c'], (url) => fetch(url), { concurrency: 2 });
 * for await (const response of responses) console.log(response.status);
 */
export function xStream<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options?: PerItem<XStreamOptions, T> & {
    /** With `true`, it yields each item's outcome, failures too. Default: `false`. */
    settled?: false;
  },
): AsyncIterableIterator<R>;
export function xStream(
  items: Items<unknown>,
  fn: Mapper<unknown, unknown>,
  options: PerItem<XStreamOptions, unknown> = {},
): AsyncIterableIterator<unknown> {
  check('fn', fn, rules.function);
  const checked = checkRunOptions('xStream', options as XStreamOptions, {
    ...perItemRules(options),
    order: oneOf('input', 'completion'),
    settled: rules.boolean,
    buffer: rules.count,
  });
  return new ResultStream(items, fn, checked);
}
