import { AbortError, type TaskOptions, type XQueue } from 'ngx-xqueue/core';
import { ɵcheck, type ɵJobRef, ɵreportUncaught, ɵrules } from 'ngx-xqueue/private';
import { checkRunOptions, Group, notify, type Outcome } from './group';
import {
  type QueuerCounts,
  type QueuerPosition,
  queuerRules,
  type XQueuerOptions,
} from './queuer-options';
import { Shelf } from './shelf';

type Fixed = 'queue' | 'clock' | 'signal' | 'autoStart';

/** A line of items that a worker processes, or that are taken by hand, from either end. */
export class XQueuer<T, R = unknown> {
  readonly #group: Group;
  readonly #shelf: Shelf<T>;
  readonly #running = new Set<{ readonly item: T }>();
  readonly #idleWaiters: (() => void)[] = [];
  #counts = noCounts();
  #isPaused: boolean;
  /** Waits in the queue for a turn. Which item gets that turn is decided when it comes. */
  #ticket: ɵJobRef | undefined;
  #isOffering = false;

  constructor(options: XQueuerOptions<T, R> = {}) {
    this.#group = new Group(checkRunOptions(options, queuerRules()), (reason) => this.#end(reason));
    this.#shelf = new Shelf<T>(
      this.#group.queue.ɵport.clock,
      () => this.options,
      (item) => this.#count('expired', this.options.onExpire, item),
    );
    this.#isPaused = options.autoStart === false;
    this.configure({});
    this.reset(true);
  }

  get options(): Readonly<XQueuerOptions<T, R>> {
    return this.#group.options;
  }

  /** Items that wait. */
  get size(): number {
    return this.#shelf.size;
  }

  /** Items that the worker has, retries included. */
  get pending(): number {
    return this.#running.size;
  }

  get isEmpty(): boolean {
    return !this.size;
  }

  get isFull(): boolean {
    return this.size >= (this.options.maxSize ?? Infinity);
  }

  get isIdle(): boolean {
    return !this.size && !this.pending;
  }

  get isPaused(): boolean {
    return this.#isPaused;
  }

  get counts(): QueuerCounts {
    return { ...this.#counts };
  }

  /** The waiting items, from front to back. */
  items(): T[] {
    return this.#shelf.items();
  }

  /** The items that the worker has. */
  running(): T[] {
    return [...this.#running].map(({ item }) => item);
  }

  /** `false` if it is full or destroyed. */
  add(item: T, position: QueuerPosition = 'back'): boolean {
    this.#group.listen();
    const fits = this.#put(item, position);
    this.#changed();
    return fits;
  }

  peek(position = this.#next): T | undefined {
    return this.#shelf.peek(position)?.item;
  }

  /** Removes an item without giving it to the worker. */
  take(position = this.#next): T | undefined {
    const entry = this.#shelf.take(position);
    if (entry) this.#count('taken');
    return entry?.item;
  }

  /** Gives an item to the worker ahead of the others, even while stopped. Limits still apply. */
  execute(position = this.#next): Promise<R | undefined> {
    return new Promise((resolve, reject) => {
      ɵcheck('worker', this.options.worker, ɵrules.function);
      const entry = this.#shelf.take(position);
      if (!entry) return resolve(undefined);
      this.#running.add(entry);
      const job = this.#group.prepare(
        (options) => this.options.worker!(entry.item, options),
        (outcome) => {
          if (outcome.status === 'fulfilled') resolve(outcome.value);
          else reject(outcome.reason);
          this.#finish(entry, outcome, true);
        },
      );
      this.#group.submit(job, { priority: 1 });
      this.#changed();
    });
  }

  start(): void {
    this.#isPaused = false;
    this.#changed();
  }

  /** The worker gets no more items, and finishes those that it has. */
  stop(): void {
    this.#isPaused = true;
    this.#changed();
  }

  /** Drops the waiting items. */
  clear(): void {
    this.#shelf.clear();
    this.#changed();
  }

  /** Drops the waiting items and zeroes the counts. With `true`, puts the first `items` back. */
  reset(withItems = false): void {
    this.#group.listen();
    this.#shelf.clear();
    this.#counts = noCounts();
    if (withItems) for (const item of this.options.items ?? []) this.#put(item, 'back');
    this.#changed();
  }

  /** Changes options while it runs. Items keep the priority and `maxWait` that they came with. */
  configure(changes: Omit<XQueuerOptions<T, R>, Fixed>): void {
    const options = checkRunOptions({ ...this.options, ...changes }, queuerRules());
    const { queue, concurrency, rateLimit = [], wait } = (this.#group.options = options);
    if (queue) return this.#offer();
    const own = this.#group.queue as XQueue;
    own.rateLimit = [rateLimit, wait ? { limit: 1, interval: wait } : []].flat();
    own.concurrency = concurrency;
    this.#offer();
  }

  /** Resolves when no item waits or runs. */
  onIdle(): Promise<void> {
    return new Promise((resolve) => (this.isIdle ? resolve() : this.#idleWaiters.push(resolve)));
  }

  /** Drops the waiting items, aborts the running ones and accepts no more. */
  destroy(): void {
    this.#end(new AbortError('ngx-xqueue: destroyed the queuer'));
  }

  get #next(): QueuerPosition {
    return this.options.takeFrom ?? 'front';
  }

  #put(item: T, position: QueuerPosition): boolean {
    const fits = !this.isFull && !this.#group.isStopped;
    if (fits) this.#shelf.put(item, position);
    this.#counts[fits ? 'added' : 'rejected']++;
    if (!fits) notify(this.options.onReject, item);
    return fits;
  }

  /** Keeps one ticket in the queue for as long as there is an item for the worker. */
  #offer(): void {
    const isWanted = (): boolean => !!this.options.worker && this.size > 0 && !this.#isPaused;
    const ticket = this.#ticket;
    if (ticket && !isWanted()) {
      this.#ticket = undefined;
      this.#group.queue.ɵport.cancel([ticket], undefined);
    }
    if (this.#isOffering) return;
    this.#isOffering = true;
    while (!this.#ticket && isWanted()) {
      // `maxWait` is for items: a shared queue's must not end a ticket.
      this.#group.submit((this.#ticket = this.#createTicket()), { maxWait: Infinity });
    }
    this.#isOffering = false;
  }

  #createTicket(): ɵJobRef {
    let entry: { readonly item: T } | undefined;
    const task = (options: TaskOptions): R | PromiseLike<R> => {
      if (!entry) {
        entry = this.#takeTurn(ticket);
        if (entry) this.#running.add(entry);
        this.#changed();
      }
      return entry ? this.options.worker!(entry.item, options) : (undefined as R);
    };
    const ticket: ɵJobRef = this.#group.prepare(task, (outcome) => {
      if (entry) return this.#finish(entry, outcome, false);
      if (this.#ticket !== ticket || this.#group.isStopped) return;
      // A shared queue has turned the ticket away, or `isExpired` has thrown. The items stay.
      this.#ticket = undefined;
      this.stop();
      const { reason } = outcome as PromiseRejectedResult;
      if (!(reason instanceof AbortError)) ɵreportUncaught(reason);
    });
    return ticket;
  }

  #takeTurn(ticket: ɵJobRef): { readonly item: T } | undefined {
    const entry = this.#shelf.take(this.#next);
    if (this.#ticket === ticket) this.#ticket = undefined;
    return entry;
  }

  #finish(entry: { readonly item: T }, outcome: Outcome<R>, hasCaller: boolean): void {
    const { onSuccess, onError = hasCaller ? undefined : ɵreportUncaught } = this.options;
    this.#running.delete(entry);
    if (this.#group.isStopped) return;
    this.#group.report(outcome);
    if (outcome.status === 'fulfilled')
      this.#count('completed', onSuccess, outcome.value, entry.item);
    else this.#count('failed', onError, outcome.reason, entry.item);
  }

  #count<Args extends unknown[]>(
    name: keyof QueuerCounts,
    callback?: (...args: Args) => void,
    ...args: Args
  ): void {
    this.#counts[name]++;
    notify(callback, ...args);
    this.#changed();
  }

  #changed(): void {
    notify(this.options.onChange);
    this.#offer();
    if (!this.isIdle) return;
    this.#group.rest();
    for (const resolve of this.#idleWaiters.splice(0)) resolve();
  }

  #end(reason: unknown): void {
    this.#shelf.clear();
    this.#group.stop(reason);
    this.#changed();
  }
}

function noCounts(): QueuerCounts {
  return { added: 0, completed: 0, failed: 0, taken: 0, rejected: 0, expired: 0 };
}
