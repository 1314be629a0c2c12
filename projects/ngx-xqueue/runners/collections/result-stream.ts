import { AbortError } from '../../util/errors';
import type { RunOptions } from '../run-options';
import { ItemFeeder } from './item-feeder';
import type { Items, Mapper } from './items';

/** Options of `xStream`. */
export interface XStreamOptions extends RunOptions {
  /** Yields results in the order of the input, or as each is ready. Default: `'input'`. */
  order?: 'input' | 'completion';
  /** Gives each item's outcome, so that a failure does not end the stream. Default: `false`. */
  settled?: boolean;
  /** Most items pulled but not yet read. Default: twice `concurrency`, or 64 without one. */
  buffer?: number;
}

/** A call of `next` that waits for its answer. */
interface PendingRead {
  resolve(result: IteratorResult<unknown>): void;
  reject(error: unknown): void;
}

/** What `xStream` returns. It is no generator, since one cannot be closed while it awaits an item. */
export class ResultStream implements AsyncIterableIterator<unknown> {
  readonly settled: boolean;
  readonly #feeder: ItemFeeder<unknown, unknown>;
  /** Results that have not been read, by their place in the output. */
  readonly #unread = new Map<number, unknown>();
  readonly #pendingReads: PendingRead[] = [];
  readonly #signal: AbortSignal | undefined;
  #readCount = 0;
  #hasEnded = false;
  /** Set until a read has been rejected with it. */
  #failure: { error: unknown } | undefined;

  constructor(items: Items<unknown>, fn: Mapper<unknown, unknown>, options: XStreamOptions) {
    const { order, settled = false, queue } = options;
    const concurrency = queue?.ɵport.state.concurrency ?? options.concurrency ?? Infinity;
    const { buffer = concurrency < Infinity ? 2 * concurrency : 64 } = options;
    let finished = 0;
    this.settled = settled;
    this.#signal = options.signal;
    this.#feeder = new ItemFeeder(items, fn, options, {
      isSettled: settled,
      hasRoom: (pulled) => pulled - this.#readCount < buffer,
      takesOutcomes: settled && items instanceof ResultStream && items.settled,
      onOutcome: (index, outcome) => {
        const place = order === 'completion' ? finished : index;
        finished++;
        this.#unread.set(
          place,
          settled ? outcome : (outcome as PromiseFulfilledResult<unknown>).value,
        );
        this.#answerReads();
      },
      onDone: () => this.#end(),
      onError: (error) => this.#end({ error }),
    });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    return new Promise((resolve, reject) => {
      if (this.#signal?.aborted && this.#unread.size) {
        this.#unread.clear();
        this.#end({ error: this.#signal.reason });
      }
      this.#pendingReads.push({ resolve, reject });
      this.#answerReads();
      this.#feeder.pull();
    });
  }

  async return(value?: unknown): Promise<IteratorResult<unknown>> {
    const closed = this.#feeder.stop(new AbortError('ngx-xqueue: the stream was closed'));
    this.#unread.clear();
    this.#end();
    await closed;
    return { done: true, value };
  }

  #end(failure?: { error: unknown }): void {
    this.#hasEnded = true;
    this.#failure = failure;
    this.#answerReads();
  }

  /** Results that are next in order come before a failure. */
  #answerReads(): void {
    while (this.#pendingReads.length && (this.#hasEnded || this.#unread.has(this.#readCount))) {
      const { resolve, reject } = this.#pendingReads.shift()!;
      if (this.#unread.has(this.#readCount)) {
        resolve({ done: false, value: this.#unread.get(this.#readCount) });
        this.#unread.delete(this.#readCount);
        this.#readCount++;
      } else if (this.#failure) {
        reject(this.#failure.error);
        this.#failure = undefined;
      } else {
        resolve({ done: true, value: undefined });
      }
    }
  }
}
