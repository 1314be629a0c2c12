import { AbortError, type TaskOptions, type XQueue } from 'ngx-xqueue/core';
import { ɵcheck, type ɵJobRef, ɵreportUncaught, ɵrules } from 'ngx-xqueue/private';
import { callSafely } from '../call-safely';
import { checkRunOptions } from '../run-options';
import { type Outcome, TaskGroup } from '../task-group';
import {
  type QueuerCounts,
  type QueuerPosition,
  queuerRules,
  type XQueuerOptions,
} from './queuer-options';
import { type Entry, WaitingItems } from './waiting-items';

type Fixed = 'queue' | 'clock' | 'signal' | 'autoStart';

/**
 * A list of items that a worker processes, or that are taken by hand, from either end.
 *
 * @example
 * const previews = new XQueuer({
 *   worker: (url: string) => fetch(url),
 *   concurrency: 2,
 *   takeFrom: 'back',
 *   onError: (error, url) => console.warn(url, error),
 * });
 * previews.add('/previews/1');
 */
export class XQueuer<T, R = unknown> {
  readonly #group: TaskGroup;
  readonly #waiting: WaitingItems<T>;
  readonly #running = new Set<Entry<T>>();
  readonly #idleWaiters: (() => void)[] = [];
  #counts = noCounts();
  #isPaused: boolean;
  /** Waits in the queue for a turn. Which item gets that turn is decided when it comes. */
  #ticket: ɵJobRef | undefined;
  #isSubmitting = false;

  /** Throws a `TypeError` for a bad option. */
  constructor(options: XQueuerOptions<T, R> = {}) {
    this.#group = new TaskGroup(checkRunOptions(options, queuerRules()), (reason) =>
      this.#end(reason),
    );
    this.#waiting = new WaitingItems<T>(
      this.#group.queue.ɵport.clock,
      () => this.options,
      (item) => this.#count('expired', this.options.onExpire, item),
    );
    this.#isPaused = options.autoStart === false;
    this.configure({});
    this.reset(true);
  }

  /** The options in force. Change them with `configure`. */
  get options(): Readonly<XQueuerOptions<T, R>> {
    return this.#group.options;
  }

  /** Items that wait. */
  get size(): number {
    return this.#waiting.size;
  }

  /** Items that the worker has, retries included. */
  get pending(): number {
    return this.#running.size;
  }

  /** Whether no item waits. */
  get isEmpty(): boolean {
    return !this.size;
  }

  /** Whether `maxSize` items wait, so that `add` turns more away. */
  get isFull(): boolean {
    return this.size >= (this.options.maxSize ?? Infinity);
  }

  /** Whether no item waits, and the worker has none. */
  get isIdle(): boolean {
    return !this.size && !this.pending;
  }

  /** Whether the worker is stopped until `start()`. */
  get isPaused(): boolean {
    return this.#isPaused;
  }

  /** A copy of the totals since it was made or reset. */
  get counts(): QueuerCounts {
    return { ...this.#counts };
  }

  /** The waiting items, from front to back. */
  items(): T[] {
    return this.#waiting.items();
  }

  /** The items that the worker has. */
  running(): T[] {
    return [...this.#running].map(({ item }) => item);
  }

  /** Adds an item, or returns `false` if full or destroyed. A bad position throws a `TypeError`. */
  add(item: T, position: QueuerPosition = 'back'): boolean {
    this.#group.watchSignal();
    const fits = this.#tryAdd(item, position);
    this.#onChange();
    return fits;
  }

  /** The next item, or the one at `position`, which stays where it is. `undefined` if none. */
  peek(position = this.#workEnd): T | undefined {
    return this.#waiting.peek(position)?.item;
  }

  /** Removes and returns the next item, or the one at `position`. The worker does not get it. */
  take(position = this.#workEnd): T | undefined {
    const entry = this.#waiting.take(position);
    if (entry) this.#count('taken');
    return entry?.item;
  }

  /**
   * Gives an item to the worker ahead of the others, even while stopped. Limits still apply.
   * Resolves the worker's result, or `undefined` if there is no item, and rejects with its error.
   */
  execute(position = this.#workEnd): Promise<R | undefined> {
    return new Promise((resolve, reject) => {
      ɵcheck('worker', this.options.worker, ɵrules.function);
      const entry = this.#waiting.take(position);
      if (!entry) return resolve(undefined);
      this.#running.add(entry);
      const job = this.#group.createJob(
        (options) => this.options.worker!(entry.item, options),
        (outcome) => {
          if (outcome.status === 'fulfilled') resolve(outcome.value);
          else reject(outcome.reason);
          this.#onWorkerEnd(entry, outcome, true);
        },
      );
      this.#group.submit(job, { priority: 1 });
      this.#onChange();
    });
  }

  /** Lets the worker have items, after `stop()` or `autoStart: false`. */
  start(): void {
    this.#isPaused = false;
    this.#onChange();
  }

  /** The worker gets no more items, and finishes those that it has. */
  stop(): void {
    this.#isPaused = true;
    this.#onChange();
  }

  /** Drops the waiting items. */
  clear(): void {
    this.#waiting.clear();
    this.#onChange();
  }

  /** Drops the waiting items and zeroes the counts. With `true`, puts the first `items` back. */
  reset(withItems = false): void {
    this.#group.watchSignal();
    this.#waiting.clear();
    this.#counts = noCounts();
    if (withItems) for (const item of this.options.items ?? []) this.#tryAdd(item, 'back');
    this.#onChange();
  }

  /** Changes options while it runs. Items keep the priority and `maxWait` that they came with. */
  configure(changes: Omit<XQueuerOptions<T, R>, Fixed>): void {
    const options = checkRunOptions({ ...this.options, ...changes }, queuerRules());
    const { queue, concurrency, rateLimit = [], wait } = options;
    this.#group.options = options;
    if (queue) return this.#syncTicket();
    const own = this.#group.queue as XQueue;
    own.rateLimit = [rateLimit, wait ? { limit: 1, interval: wait } : []].flat();
    own.concurrency = concurrency;
    this.#syncTicket();
  }

  /** Resolves when no item waits or runs. */
  onIdle(): Promise<void> {
    return new Promise((resolve) => (this.isIdle ? resolve() : this.#idleWaiters.push(resolve)));
  }

  /** Drops the waiting items, aborts the running ones and accepts no more. */
  destroy(): void {
    this.#end(new AbortError('ngx-xqueue: destroyed the queuer'));
  }

  get #workEnd(): QueuerPosition {
    return this.options.takeFrom ?? 'front';
  }

  #tryAdd(item: T, position: QueuerPosition): boolean {
    const fits = !this.isFull && !this.#group.isStopped;
    if (fits) this.#waiting.add(item, position);
    this.#counts[fits ? 'added' : 'rejected']++;
    if (!fits) callSafely(this.options.onReject, item);
    return fits;
  }

  /** Keeps one ticket in the queue for as long as there is an item for the worker. */
  #syncTicket(): void {
    const isWanted = (): boolean => !!this.options.worker && this.size > 0 && !this.#isPaused;
    const ticket = this.#ticket;
    if (ticket && !isWanted()) {
      this.#ticket = undefined;
      this.#group.queue.ɵport.cancel([ticket], undefined);
    }
    if (this.#isSubmitting) return;
    this.#isSubmitting = true;
    while (!this.#ticket && isWanted()) {
      this.#ticket = this.#createTicket();
      // `maxWait` is for items: a shared queue's must not end a ticket.
      this.#group.submit(this.#ticket, { maxWait: Infinity });
    }
    this.#isSubmitting = false;
  }

  #createTicket(): ɵJobRef {
    let entry: Entry<T> | undefined;
    const task = (options: TaskOptions): R | PromiseLike<R> => {
      if (!entry) {
        entry = this.#takeTurn(ticket);
        if (entry) this.#running.add(entry);
        this.#onChange();
      }
      return entry ? this.options.worker!(entry.item, options) : (undefined as R);
    };
    const ticket: ɵJobRef = this.#group.createJob(task, (outcome) => {
      if (entry) return this.#onWorkerEnd(entry, outcome, false);
      if (this.#ticket !== ticket || this.#group.isStopped) return;
      // A shared queue has turned the ticket away, or `isExpired` has thrown. The items stay.
      this.#ticket = undefined;
      this.stop();
      const { reason } = outcome as PromiseRejectedResult;
      if (!(reason instanceof AbortError)) ɵreportUncaught(reason);
    });
    return ticket;
  }

  #takeTurn(ticket: ɵJobRef): Entry<T> | undefined {
    const entry = this.#waiting.take(this.#workEnd);
    if (this.#ticket === ticket) this.#ticket = undefined;
    return entry;
  }

  #onWorkerEnd(entry: Entry<T>, outcome: Outcome<R>, hasCaller: boolean): void {
    const { onSuccess, onError = hasCaller ? undefined : ɵreportUncaught } = this.options;
    this.#running.delete(entry);
    if (this.#group.isStopped) return;
    this.#group.reportProgress(outcome);
    const { item } = entry;
    if (outcome.status === 'fulfilled') this.#count('completed', onSuccess, outcome.value, item);
    else this.#count('failed', onError, outcome.reason, item);
  }

  #count<Args extends unknown[]>(
    name: keyof QueuerCounts,
    callback?: (...args: Args) => void,
    ...args: Args
  ): void {
    this.#counts[name]++;
    callSafely(callback, ...args);
    this.#onChange();
  }

  #onChange(): void {
    callSafely(this.options.onChange);
    this.#syncTicket();
    if (!this.isIdle) return;
    this.#group.unwatchSignal();
    for (const resolve of this.#idleWaiters.splice(0)) resolve();
  }

  #end(reason: unknown): void {
    this.#waiting.clear();
    this.#group.stop(reason);
    this.#onChange();
  }
}

function noCounts(): QueuerCounts {
  return { added: 0, completed: 0, failed: 0, taken: 0, rejected: 0, expired: 0 };
}
