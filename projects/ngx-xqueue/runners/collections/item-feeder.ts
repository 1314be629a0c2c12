import type { QueueAddOptions } from '../../queue/task/task';
import { isArrayLike } from '../../util/is-array-like';
import { check, invalid } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { noop } from '../../util/reporting';
import { captureCallerContext } from '../caller-context';
import { itemOptionsReader } from '../per-item';
import type { RunOptions } from '../run-options';
import { type Outcome, TaskGroup } from '../task-group';
import type { Items, Mapper } from './items';

/** Receives the outcomes of an `ItemFeeder`. At most one of `onDone` and `onError` is called, once. */
export interface OutcomeConsumer<R> {
  /** Whether a failure is an outcome like any other. If not, the first one ends the run. */
  readonly isSettled?: boolean;
  /** Whether one more item may be pulled, after `pulled` of them, of which some are `unfinished`. */
  hasRoom?(pulled: number, unfinished: number): boolean;
  /** Whether the items are an earlier stage's outcomes: failures pass, and values are mapped. */
  readonly takesOutcomes?: boolean;
  onOutcome(index: number, outcome: Outcome<R>): void;
  onDone(): void;
  onError(error: unknown): void;
}

/** Most waiting items of an input whose size is unknown, when they may pass each other. */
const MOST_ITEMS_AHEAD = 1000;

/**
 * Pulls items from an input and feeds them to a queue. It stays one item ahead of the queue, unless
 * each item has a priority or a lane of its own: the queue then needs several to choose from.
 */
export class ItemFeeder<T, R> {
  readonly #items: Items<T>;
  readonly #isAsync: boolean;
  readonly #fn: Mapper<T, R>;
  readonly #consumer: OutcomeConsumer<R>;
  readonly #group: TaskGroup;
  readonly #optionsFor: ((item: T) => QueueAddOptions) | undefined;
  readonly #mostUnstarted: number;
  readonly #inCallerContext = captureCallerContext();
  #iterator: Iterator<T> | AsyncIterator<T> | undefined;
  #pulled = 0;
  #isPulling = false;
  #isExhausted = false;

  constructor(
    items: Items<T>,
    fn: Mapper<T, R>,
    options: RunOptions,
    consumer: OutcomeConsumer<R>,
  ) {
    this.#isAsync = Symbol.asyncIterator in Object(items);
    const isIterable = this.#isAsync || Symbol.iterator in Object(items);
    if (!isIterable && !isArrayLike(items)) throw invalid('items', 'iterable', items);
    this.#items = isIterable ? items : Array.from(items as ArrayLike<T>);
    this.#fn = check('fn', fn, rules.function);
    this.#consumer = consumer;
    this.#group = new TaskGroup(options, (reason) => this.#fail(reason));
    this.#group.total = Array.isArray(items) ? items.length : (items as Partial<Set<T>>).size;
    this.#optionsFor = itemOptionsReader(options);
    const mayPass = [options.priority, options.lane].some((option) => typeof option === 'function');
    this.#mostUnstarted = mayPass ? this.#group.total || MOST_ITEMS_AHEAD : 1;
  }

  /** Pulls as many items as there is room for. The first call starts the run. */
  readonly pull = (): void => {
    const group = this.#group;
    if (!this.#iterator && !group.isStopped) group.watchSignal();
    try {
      while (this.#mayPull()) this.#pullOne();
    } catch (error) {
      this.#onInputError(error);
    }
    if (this.#isExhausted && !group.unfinished && !group.isStopped) {
      group.stop(undefined);
      this.#consumer.onDone();
    }
  };

  /** Aborts what runs and closes the input. Waits until it has closed, unless a pull is under way. */
  async stop(reason: unknown): Promise<void> {
    if (this.#group.isStopped) return;
    this.#group.stop(reason);
    if (this.#isExhausted) return;
    // A generator cannot be closed from within, and an async one not before it has yielded.
    const closed = Promise.resolve().then(() => this.#openInput().return?.());
    if (this.#isPulling) closed.catch(noop);
    else await closed;
  }

  #openInput(): Iterator<T> | AsyncIterator<T> {
    this.#iterator ??= this.#isAsync
      ? (this.#items as AsyncIterable<T>)[Symbol.asyncIterator]()
      : (this.#items as Iterable<T>)[Symbol.iterator]();
    return this.#iterator;
  }

  #mayPull(): boolean {
    const { isStopped, unstarted, unfinished } = this.#group;
    if (isStopped || this.#isPulling || this.#isExhausted) return false;
    if (unstarted >= this.#mostUnstarted) return false;
    return this.#consumer.hasRoom?.(this.#pulled, unfinished) ?? true;
  }

  #pullOne(): void {
    this.#isPulling = true;
    const next = this.#openInput().next();
    if (!this.#isAsync) return this.#onPulled(next as IteratorResult<T>);
    Promise.resolve(next)
      .then((result) => {
        this.#onPulled(result);
        this.pull();
      })
      .catch((error: unknown) => this.#onInputError(error));
  }

  #onPulled({ done, value }: IteratorResult<T>): void {
    if (done) {
      this.#isExhausted = true;
      this.#group.total = this.#pulled;
    } else if (!this.#group.isStopped) {
      this.#feed(value);
    }
    this.#isPulling = false;
  }

  #feed(pulled: T): void {
    const index = this.#pulled;
    this.#pulled++;
    const onEnd = (outcome: Outcome<R>): void => this.#onItemEnd(index, outcome);
    let item = pulled;
    if (this.#consumer.takesOutcomes) {
      const earlier = pulled as Outcome<T>;
      if (earlier.status === 'rejected') return onEnd(earlier);
      item = earlier.value;
    }
    let ownOptions: QueueAddOptions | undefined;
    try {
      ownOptions = this.#optionsFor?.(item);
    } catch (reason) {
      return onEnd({ status: 'rejected', reason });
    }
    const job = this.#group.createJob(
      (options) => this.#fn(item, index, options),
      onEnd,
      this.pull,
    );
    this.#inCallerContext(() => this.#group.submit(job, ownOptions));
  }

  #onItemEnd(index: number, outcome: Outcome<R>): void {
    const group = this.#group;
    if (group.isStopped) return;
    group.reportProgress(outcome);
    const isFatal = !this.#consumer.isSettled || group.queue.ɵport.state.isDestroyed;
    if (outcome.status === 'rejected' && isFatal) return this.#fail(outcome.reason);
    this.#consumer.onOutcome(index, outcome);
    this.pull();
  }

  #onInputError(error: unknown): void {
    this.#isExhausted = true;
    this.#fail(error);
  }

  #fail(error: unknown): void {
    if (this.#group.isStopped) return;
    this.stop(error).catch(noop);
    this.#consumer.onError(error);
  }
}
