import type { XQueue } from '../../queue/queue';
import type { TaskOptions, TaskReturn } from '../../queue/task/task';
import { AbortError } from '../../util/errors';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { reportUncaught } from '../../util/reporting';
import { warnOfFixedOptions } from '../option-warnings';
import { TASK_OPTIONS } from '../run-options';
import { type Outcome, TaskGroup } from '../task-group';
import { CallbackList } from './callback-list';
import { PlaceholderJob } from './placeholder-job';
import {
  checkQueuerOptions,
  type FixedOption,
  type QueuerCounts,
  type QueuerPosition,
  rateLimitsOf,
  type XQueuerOptions,
} from './queuer-options';
import { type Entry, WaitingItems } from './waiting-items';

declare const ngDevMode: unknown;

/**
 * A list of items that a worker processes, or that are taken by hand, from either end.
 *
 * The worker and the callbacks may refer to the queuer, since none of them runs inside its
 * constructor. The first `items` start at its first use, or else in a microtask.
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
  readonly #placeholder: PlaceholderJob<Entry<T>, R>;
  readonly #running = new Set<Entry<T>>();
  readonly #callbacks = new CallbackList();
  readonly #idleWaiters: (() => void)[] = [];
  #counts = noCounts();
  #isPaused: boolean;
  #hasBegun = false;

  /** Throws a `TypeError` for a bad option. */
  constructor(options: XQueuerOptions<T, R> = {}) {
    this.#group = new TaskGroup(checkQueuerOptions(options), (reason) => this.#end(reason));
    const { queue } = this.#group;
    this.#waiting = new WaitingItems<T>(
      queue.ɵport.clock,
      () => this.options,
      (item) => this.#count('expired', this.options.onExpire, item),
    );
    this.#placeholder = new PlaceholderJob(this.#group, {
      wantsTurn: () => !!this.options.worker && this.#waiting.size > 0 && !this.#isPaused,
      takeWork: () => this.#takeForWorker(this.#workEnd),
      onWorkTaken: () => this.#onChange(),
      run: (entry, taskOptions) => this.#runWorker(entry, taskOptions),
      onEnd: (entry, outcome) => this.#onWorkerEnd(entry, outcome, reportUncaught),
      onTurnLost: (error) => this.#onTurnLost(error),
    });
    this.#applyLimits();
    this.#isPaused = options.autoStart === false;
    this.#refill(true);
    // Where the worker cannot start now, the placeholder may take its place in the queue at once.
    const { isPaused, pending, concurrency } = queue.ɵport.state;
    if (isPaused || pending >= concurrency) this.#placeholder.update();
    Promise.resolve().then(() => this.#begin());
  }

  /** The options in force. Change them with `configure`. */
  get options(): Readonly<XQueuerOptions<T, R>> {
    return this.#group.options;
  }

  /** Items that wait. */
  get size(): number {
    this.#begin();
    return this.#waiting.size;
  }

  /** Items that the worker has, retries included. */
  get pending(): number {
    this.#begin();
    return this.#running.size;
  }

  /** Whether no item waits. */
  get isEmpty(): boolean {
    return !this.size;
  }

  /** Whether `maxSize` items wait, so that `add` turns more away. */
  get isFull(): boolean {
    this.#begin();
    return this.#waiting.isFull;
  }

  /** Whether no item waits, and the worker has none. */
  get isIdle(): boolean {
    return !this.size && !this.pending;
  }

  /** Whether the worker is stopped until `start()`. */
  get isPaused(): boolean {
    this.#begin();
    return this.#isPaused;
  }

  /** A copy of the totals since it was made or reset. */
  get counts(): QueuerCounts {
    this.#begin();
    return { ...this.#counts };
  }

  /** The waiting items, from front to back. */
  items(): T[] {
    this.#begin();
    return this.#waiting.items();
  }

  /** The items that the worker has. */
  running(): T[] {
    this.#begin();
    return [...this.#running].map(({ item }) => item);
  }

  /** Adds an item, or returns `false` if full or destroyed. A bad position throws a `TypeError`. */
  add(item: T, position: QueuerPosition = 'back'): boolean {
    this.#begin();
    this.#group.watchSignal();
    const fits = this.#tryAdd(item, position);
    this.#onChange();
    return fits;
  }

  /** The next item, or the one at `position`, which stays where it is. `undefined` if none. */
  peek(position = this.#workEnd): T | undefined {
    this.#begin();
    return this.#waiting.peek(position)?.item;
  }

  /** Removes and returns the next item, or the one at `position`. The worker does not get it. */
  take(position = this.#workEnd): T | undefined {
    this.#begin();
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
      this.#begin();
      check('worker', this.options.worker, rules.function);
      const entry = this.#takeForWorker(position);
      if (!entry) return resolve(undefined);
      const job = this.#group.createJob(
        (options) => this.#runWorker(entry, options),
        (outcome) => {
          if (outcome.status === 'fulfilled') resolve(outcome.value);
          else reject(outcome.reason);
          this.#onWorkerEnd(entry, outcome);
        },
      );
      this.#group.submit(job, { priority: (this.options.priority ?? 0) + 1 });
      this.#onChange();
    });
  }

  /** Lets the worker have items, after `stop()` or `autoStart: false`. */
  start(): void {
    if (!this.isPaused) return;
    this.#isPaused = false;
    this.#onChange();
  }

  /** The worker gets no more items, and finishes those that it has. */
  stop(): void {
    if (this.isPaused) return;
    this.#isPaused = true;
    this.#onChange();
  }

  /** Drops the waiting items. */
  clear(): void {
    if (this.isEmpty) return;
    this.#waiting.clear();
    this.#onChange();
  }

  /** Drops the waiting items and zeroes the counts. With `true`, puts the first `items` back. */
  reset(withItems = false): void {
    this.#begin();
    this.#refill(withItems);
  }

  /**
   * Changes options while it runs. Items keep the priority and `maxWait` that they came with.
   * A bad option throws a `TypeError`, and changes nothing.
   */
  configure(changes: Omit<XQueuerOptions<T, R>, FixedOption>): void {
    this.#begin();
    if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfFixedOptions(changes, this.options);
    this.#group.options = checkQueuerOptions({ ...this.options, ...changes });
    if (TASK_OPTIONS.some((name) => name in changes)) this.#placeholder.withdraw();
    this.#applyLimits();
    this.#placeholder.update();
  }

  /** Resolves when no item waits or runs. */
  onIdle(): Promise<void> {
    return new Promise((resolve) => (this.isIdle ? resolve() : this.#idleWaiters.push(resolve)));
  }

  /** Drops the waiting items, aborts the running ones and accepts no more. */
  destroy(): void {
    this.#begin();
    this.#end(new AbortError('ngx-xqueue: destroyed the queuer'));
  }

  get #workEnd(): QueuerPosition {
    return this.options.takeFrom ?? 'front';
  }

  /** Runs the user's code that the constructor has put off, before anyone can tell. */
  #begin(): void {
    if (this.#hasBegun) return;
    this.#hasBegun = true;
    this.#callbacks.release();
    this.#placeholder.update();
  }

  #applyLimits(): void {
    if (this.options.queue) return;
    const ownQueue = this.#group.queue as XQueue;
    ownQueue.rateLimit = rateLimitsOf(this.options);
    ownQueue.concurrency = this.options.concurrency;
  }

  #refill(withItems: boolean): void {
    this.#group.watchSignal();
    this.#waiting.clear();
    this.#counts = noCounts();
    if (withItems) for (const item of this.options.items ?? []) this.#tryAdd(item, 'back');
    this.#onChange();
  }

  #tryAdd(item: T, position: QueuerPosition): boolean {
    const fits = !this.#waiting.isFull && !this.#group.isStopped;
    if (fits) this.#waiting.add(item, position);
    this.#counts[fits ? 'added' : 'rejected']++;
    if (!fits) this.#callbacks.call(this.options.onReject, item);
    return fits;
  }

  #takeForWorker(position: QueuerPosition): Entry<T> | undefined {
    const entry = this.#waiting.take(position);
    if (entry) this.#running.add(entry);
    return entry;
  }

  #runWorker(entry: Entry<T>, options: TaskOptions): TaskReturn<R> {
    return entry.inCallerContext(() => this.options.worker!(entry.item, options));
  }

  /** `onUnheardError` stands in for a missing `onError`. */
  #onWorkerEnd(
    entry: Entry<T>,
    outcome: Outcome<R>,
    onUnheardError?: (error: unknown) => void,
  ): void {
    const { onSuccess, onError = onUnheardError } = this.options;
    this.#running.delete(entry);
    if (this.#group.isStopped) return;
    this.#group.reportProgress(outcome);
    const { item } = entry;
    if (outcome.status === 'fulfilled') this.#count('completed', onSuccess, outcome.value, item);
    else this.#count('failed', onError, outcome.reason, item);
  }

  /** Stops and keeps the items. An abort, such as the queue's `clear()`, is no error to report. */
  #onTurnLost(error: unknown): void {
    if (this.#group.isStopped) return;
    const { onError = reportUncaught, signal } = this.options;
    const next = this.#waiting.at(this.#workEnd);
    this.#isPaused = true;
    const isAbort = error instanceof AbortError || signal?.aborted;
    if (next && !isAbort) this.#callbacks.call(onError, error, next.item);
    this.#onChange();
  }

  #count<Args extends unknown[]>(
    name: keyof QueuerCounts,
    callback?: (...args: Args) => void,
    ...args: Args
  ): void {
    this.#counts[name]++;
    this.#callbacks.call(callback, ...args);
    this.#onChange();
  }

  #onChange(): void {
    this.#callbacks.call(this.options.onChange);
    if (this.#hasBegun) this.#placeholder.update();
    if (this.#waiting.size || this.#running.size) return;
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
