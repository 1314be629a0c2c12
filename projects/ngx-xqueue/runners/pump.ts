import { ɵcheck, ɵinvalid, ɵnoop, ɵrules } from 'ngx-xqueue/private';
import { Group, type Outcome } from './group';
import type { Items, Mapper, RunOptions } from './types';

/** Where a pump's results go. */
export interface Sink<T, R> {
  /** Whether a failure is a result like any other. If not, the first one ends the run. */
  readonly isSettled?: boolean;
  /** Whether one more item may be pulled, after this many, of which `open` have not ended. */
  hasRoom?(pulled: number, open: number): boolean;
  /** The outcome of an item that is not to be run. */
  bypass?(item: T): Outcome<R> | undefined;
  put(index: number, outcome: Outcome<R>): void;
  /** At most one of these two is called, once. */
  finish(): void;
  fail(error: unknown): void;
}

/** Feeds items to a queue, never more than one ahead of it. */
export class Pump<T, R> {
  readonly #items: Items<T>;
  readonly #isAsync: boolean;
  readonly #fn: Mapper<T, R>;
  readonly #sink: Sink<T, R>;
  readonly #group: Group;
  #iterator: Iterator<T> | AsyncIterator<T> | undefined;
  #pulled = 0;
  #isPulling = false;
  #isExhausted = false;

  constructor(items: Items<T>, fn: Mapper<T, R>, options: RunOptions, sink: Sink<T, R>) {
    this.#isAsync = Symbol.asyncIterator in Object(items);
    if (!this.#isAsync && !(Symbol.iterator in Object(items)))
      throw ɵinvalid('items', 'iterable', items);
    this.#items = items;
    this.#fn = ɵcheck('fn', fn, ɵrules.function);
    this.#sink = sink;
    this.#group = new Group(options, (reason) => this.#fail(reason));
    this.#group.total = Array.isArray(items) ? items.length : (items as Partial<Set<T>>).size;
  }

  /** Pulls as many items as there is room for. The first call starts the run. */
  readonly pull = (): void => {
    const group = this.#group;
    if (!this.#iterator && !group.isStopped) group.listen();
    try {
      while (this.#mayPull()) {
        this.#isPulling = true;
        const next = this.#open().next();
        if (this.#isAsync) {
          Promise.resolve(next)
            .then((result) => (this.#take(result), this.pull()))
            .catch((error: unknown) => this.#sourceFailed(error));
        } else {
          this.#take(next as IteratorResult<T>);
        }
      }
    } catch (error) {
      this.#sourceFailed(error);
    }
    if (this.#isExhausted && !group.open && !group.isStopped) {
      group.stop(undefined);
      this.#sink.finish();
    }
  };

  /** Aborts what runs and closes the source. Resolves when it has closed, unless it is busy. */
  async stop(reason: unknown): Promise<void> {
    if (this.#group.isStopped) return;
    this.#group.stop(reason);
    if (this.#isExhausted) return;
    // A generator cannot be closed from within, and an async one not before it has yielded.
    const closed = Promise.resolve().then(() => this.#open().return?.());
    if (this.#isPulling) closed.catch(ɵnoop);
    else await closed;
  }

  #open(): Iterator<T> | AsyncIterator<T> {
    return (this.#iterator ??= this.#isAsync
      ? (this.#items as AsyncIterable<T>)[Symbol.asyncIterator]()
      : (this.#items as Iterable<T>)[Symbol.iterator]());
  }

  #mayPull(): boolean {
    const { isStopped, unstarted, open } = this.#group;
    if (isStopped || unstarted || this.#isPulling || this.#isExhausted) return false;
    return this.#sink.hasRoom?.(this.#pulled, open) ?? true;
  }

  #take({ done, value: item }: IteratorResult<T>): void {
    const group = this.#group;
    if (done) {
      this.#isExhausted = true;
      group.total = this.#pulled;
    } else if (!group.isStopped) {
      const index = this.#pulled++;
      const end = (outcome: Outcome<R>): void => this.#end(index, outcome);
      const known = this.#sink.bypass?.(item);
      if (known) end(known);
      else group.submit(group.prepare((options) => this.#fn(item, index, options), end, this.pull));
    }
    this.#isPulling = false;
  }

  #end(index: number, outcome: Outcome<R>): void {
    const group = this.#group;
    if (group.isStopped) return;
    group.report(outcome);
    const isFatal = !this.#sink.isSettled || group.queue.ɵport.state.isDestroyed;
    if (outcome.status === 'rejected' && isFatal) return this.#fail(outcome.reason);
    this.#sink.put(index, outcome);
    this.pull();
  }

  #sourceFailed(error: unknown): void {
    this.#isExhausted = true;
    this.#fail(error);
  }

  #fail(error: unknown): void {
    if (this.#group.isStopped) return;
    this.stop(error).catch(ɵnoop);
    this.#sink.fail(error);
  }
}
