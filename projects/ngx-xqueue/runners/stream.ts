import { AbortError } from 'ngx-xqueue/core';
import { ɵcheck, ɵoneOf, ɵrules } from 'ngx-xqueue/private';
import { checkRunOptions, type Outcome } from './group';
import { Pump } from './pump';
import type { Items, Mapper, RunOptions } from './types';

export interface XStreamOptions extends RunOptions {
  /** Default: `'input'`. */
  order?: 'input' | 'completion';
  /** Gives each item's outcome, so that a failure does not end the stream. Default: `false`. */
  settled?: boolean;
  /** Most items pulled but not yet consumed. Default: twice `concurrency`, or 64 without one. */
  buffer?: number;
}

/** A stream of outcomes. A further `settled` stream maps its values, and passes its failures on. */
export interface SettledStream<T> extends AsyncIterableIterator<PromiseSettledResult<T>> {
  readonly settled: true;
}

/** Maps items through a queue as they are consumed. Leaving early aborts the rest. Single-use. */
export function xStream<T, R>(
  items: SettledStream<T>,
  fn: Mapper<T, R>,
  options: XStreamOptions & { settled: true },
): SettledStream<R>;
export function xStream<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options: XStreamOptions & { settled: true },
): SettledStream<R>;
export function xStream<T, R>(
  items: Items<T>,
  fn: Mapper<T, R>,
  options?: XStreamOptions & { settled?: false },
): AsyncIterableIterator<R>;
export function xStream(
  items: Items<unknown>,
  fn: Mapper<unknown, unknown>,
  options: XStreamOptions = {},
): AsyncIterableIterator<unknown> {
  const own = {
    order: ɵoneOf('input', 'completion'),
    settled: ɵrules.boolean,
    buffer: ɵrules.count,
  };
  return new Stream(items, ɵcheck('fn', fn, ɵrules.function), checkRunOptions(options, own));
}

interface Reader {
  resolve(result: IteratorResult<unknown>): void;
  reject(error: unknown): void;
}

/** No generator, since one cannot be closed while it waits for a slow item. */
class Stream implements AsyncIterableIterator<unknown> {
  readonly settled: boolean;
  readonly #pump: Pump<unknown, unknown>;
  /** By their place in the output. */
  readonly #ready = new Map<number, unknown>();
  readonly #readers: Reader[] = [];
  readonly #signal: AbortSignal | undefined;
  #consumed = 0;
  #hasEnded = false;
  #failure: [unknown] | undefined;

  constructor(items: Items<unknown>, fn: Mapper<unknown, unknown>, options: XStreamOptions) {
    const { order, settled = false, queue } = options;
    const concurrency = queue?.ɵport.state.concurrency ?? options.concurrency ?? Infinity;
    const { buffer = concurrency < Infinity ? 2 * concurrency : 64 } = options;
    const carries = settled && items instanceof Stream && items.settled;
    const unwrapping: typeof fn = (item, ...rest) =>
      fn((item as PromiseFulfilledResult<unknown>).value, ...rest);
    let ended = 0;
    this.settled = settled;
    this.#signal = options.signal;
    this.#pump = new Pump(items, carries ? unwrapping : fn, options, {
      isSettled: settled,
      hasRoom: (pulled) => pulled - this.#consumed < buffer,
      bypass: (item) =>
        carries && (item as Outcome<unknown>).status === 'rejected'
          ? (item as Outcome<unknown>)
          : undefined,
      put: (index, outcome) => {
        const result = settled ? outcome : (outcome as PromiseFulfilledResult<unknown>).value;
        this.#ready.set(order === 'completion' ? ended++ : index, result);
        this.#serve();
      },
      finish: () => this.#end(),
      fail: (error) => this.#end([error]),
    });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    return new Promise((resolve, reject) => {
      if (this.#signal?.aborted && this.#ready.size) {
        this.#ready.clear();
        this.#end([this.#signal.reason]);
      }
      this.#readers.push({ resolve, reject });
      this.#serve();
      this.#pump.pull();
    });
  }

  async return(value?: unknown): Promise<IteratorResult<unknown>> {
    const closed = this.#pump.stop(new AbortError('ngx-xqueue: the stream was closed'));
    this.#ready.clear();
    this.#end();
    await closed;
    return { done: true, value };
  }

  #end(failure?: [unknown]): void {
    this.#hasEnded = true;
    this.#failure = failure;
    this.#serve();
  }

  /** Results that are next in order come before a failure. */
  #serve(): void {
    while (this.#readers.length && (this.#hasEnded || this.#ready.has(this.#consumed))) {
      const { resolve, reject } = this.#readers.shift()!;
      const value = this.#ready.get(this.#consumed);
      if (this.#ready.delete(this.#consumed)) {
        this.#consumed++;
        resolve({ done: false, value });
      } else if (this.#failure) {
        reject(this.#failure[0]);
        this.#failure = undefined;
      } else {
        resolve({ done: true, value: undefined });
      }
    }
  }
}
