import { EventEmitter } from 'eventemitter3';
import { AbortError, CancelError } from '../util/errors';
import { check, invalid } from '../util/options/check';
import { checkOption, checkOptions } from '../util/options/check-options';
import { rules } from '../util/options/rules';
import { allOf, markExpected } from '../util/reporting';
import { inspect } from './inspection/inspect';
import type { RateLimit } from './limits/rate-limit';
import { warnOfOptions } from './option-warnings';
import type { XPriorityQueue } from './ordering/priority-queue';
import type { Queue } from './ordering/queue-class';
import { isWaiting } from './port/job-ref';
import type { QueuePort } from './port/queue-port';
import type { QueueEvents } from './queue-events';
import { queueLabel } from './queue-label';
import type { QueueConfiguration } from './queue-options';
import type { InspectedTask, QueueCounts, QueueStats } from './queue-state';
import { Notifier } from './scheduler/notifier';
import { Scheduler } from './scheduler/scheduler';
import { costOf, createJob, type Job } from './task/job';
import type { QueueAddOptions, Task } from './task/task';

declare const ngDevMode: unknown;

/**
 * A promise queue with concurrency, priorities, rate limits, timeouts and retries. Every promise
 * that it gives settles. It needs no Angular.
 *
 * @example
 * const queue = new XQueue({ concurrency: 4, rateLimit: { limit: 10, interval: 1000 } });
 * const response = await queue.add(({ signal }) => fetch('/api/me', { signal }));
 */
export class XQueue<
  QueueType extends Queue<AddOptions> = XPriorityQueue,
  AddOptions extends QueueAddOptions = QueueAddOptions,
> extends EventEmitter<QueueEvents> {
  /** Not public. */
  readonly ɵport: QueuePort<QueueAddOptions>;

  /** Throws a `TypeError` that names a bad option. */
  constructor(options: QueueConfiguration<QueueType> = {}) {
    super();
    const checked = checkOptions(options);
    if (checked.intervalCap! < Infinity && checked.interval === undefined) {
      throw invalid('interval', 'set when intervalCap is', undefined);
    }
    if (typeof ngDevMode === 'undefined' || ngDevMode) warnOfOptions(checked);
    this.ɵport = new Scheduler(checked, new Notifier(this));
  }

  /** How many tasks wait, retries included. */
  get size(): number {
    return schedulerOf(this).size;
  }

  /** How many tasks run. */
  get pending(): number {
    return schedulerOf(this).pending;
  }

  /** Whether the queue starts nothing until `start()`. */
  get isPaused(): boolean {
    return schedulerOf(this).isPaused;
  }

  /** Whether a slot is free, but a rate limit or a hold keeps the next task waiting. */
  get isRateLimited(): boolean {
    return schedulerOf(this).isRateLimited;
  }

  /** A copy of the totals since the queue was made. */
  get counts(): QueueCounts {
    return { ...schedulerOf(this).counts };
  }

  /** A copy of the current state. A subclass may assign statistics of its own in this place. */
  get stats(): QueueStats {
    const { size, pending, isPaused, concurrency } = this;
    return { size, pending, isPaused, concurrency };
  }

  protected set stats(value: unknown) {
    Object.defineProperty(this, 'stats', { value, writable: true });
  }

  /** Most tasks running at once. Lowering it lets running tasks finish; a bad value throws. */
  get concurrency(): number {
    return schedulerOf(this).concurrency;
  }

  set concurrency(value: number | undefined) {
    const scheduler = schedulerOf(this);
    scheduler.concurrency = checkOption('concurrency', value) ?? Infinity;
    scheduler.wake();
  }

  /** The longest run of an attempt that starts from now on, in milliseconds. A bad value throws. */
  get timeout(): number | undefined {
    return schedulerOf(this).options.timeout;
  }

  set timeout(value: number | undefined) {
    schedulerOf(this).options.timeout = checkOption('timeout', value);
  }

  /**
   * The rate limits, which always read as a list. What was spent under the old limits counts
   * against new ones. A bad value throws.
   */
  get rateLimit(): readonly RateLimit[] {
    return schedulerOf(this).limits.rateLimits;
  }

  set rateLimit(value: RateLimit | readonly RateLimit[] | undefined) {
    const scheduler = schedulerOf(this);
    scheduler.limits.setRateLimits([checkOption('rateLimit', value) ?? []].flat());
    scheduler.wake();
  }

  /**
   * Queues a task and resolves with its result. The task starts during this call if the limits
   * allow. Never throws, but rejects with the task's own error, or with:
   * - `signal.reason` after an abort, and `CancelError` after `cancel(id)`
   * - `AbortError` after `clear()` or `destroy()`
   * - `TimeoutError`, `ExpiredError` or `QueueFullError` for `timeout`, `maxWait` or `maxSize`
   * - `TypeError` for a bad option
   *
   * @example
   * const queue = new XQueue({ concurrency: 2 });
   * const response = await queue.add(() => fetch('/api/me'), { priority: 1 });
   */
  add<T>(task: Task<T>, options?: Partial<AddOptions>): Promise<T> {
    const scheduler = schedulerOf(this);
    const job = createJob(task);
    const promise = new Promise<T>((resolve, reject) => {
      job.resolve = resolve;
      if (scheduler.options.resolveInOrder) job.reject = reject;
    });
    job.promise = promise;
    scheduler.submit(job, options);
    return promise;
  }

  /** Resolves the results in order, or rejects with the first failure while the others go on. */
  addAll<T>(tasks: readonly Task<T>[], options?: Partial<AddOptions>): Promise<T[]> {
    return Array.isArray(tasks)
      ? allOf(tasks.map((task: Task<T>) => this.add(task, options)))
      : Promise.reject(invalid('tasks', 'an array', tasks));
  }

  /** `add` without a promise. A failure goes to `error` listeners, or is reported as uncaught. */
  addDetached(task: Task, options?: Partial<AddOptions>): void {
    schedulerOf(this).submit(createJob(task), options);
  }

  /** Goes on after `pause()` or `autoStart: false`, and returns the queue. */
  start(): this {
    const scheduler = schedulerOf(this);
    scheduler.isPaused = false;
    scheduler.wake();
    return this;
  }

  /** Starts nothing more until `start()`. Running tasks go on. */
  pause(): void {
    const scheduler = schedulerOf(this);
    scheduler.isPaused = true;
    scheduler.wake();
  }

  /** Starts nothing for this long. It never shortens an earlier hold. A bad value throws. */
  holdFor(milliseconds: number): void {
    const scheduler = schedulerOf(this);
    scheduler.limits.holdFor(check('milliseconds', milliseconds, rules.finiteOrZero));
    scheduler.wake();
  }

  /** Rejects the waiting tasks with `AbortError`. Running tasks go on. */
  clear(): void {
    const scheduler = schedulerOf(this);
    const reason = new AbortError(`ngx-xqueue: cleared ${queueLabel(scheduler.name)}`);
    scheduler.cancel(waitingJobs(scheduler), markExpected(reason));
  }

  /** Rejects the task with this id, waiting or running, with `CancelError`. `false` if none. */
  cancel(id: string): boolean {
    const scheduler = schedulerOf(this);
    const jobs = scheduler.jobs.withId(id);
    const reason = new CancelError(`ngx-xqueue: canceled "${id}" in ${queueLabel(scheduler.name)}`);
    scheduler.cancel(jobs, markExpected(reason));
    return jobs.length > 0;
  }

  /** Rejects every task, and each one added later, with `AbortError`. */
  destroy(): void {
    schedulerOf(this).destroy();
  }

  /** Moves a task among those that wait. An unknown id does nothing; a bad priority throws. */
  setPriority(id: string, priority: number): void {
    const scheduler = schedulerOf(this);
    checkOption('priority', priority);
    for (const job of scheduler.jobs.withId(id)) scheduler.setPriority(job, priority ?? 0);
    scheduler.wake();
  }

  /** Counts the waiting tasks that have every given option. */
  sizeBy(options: Partial<AddOptions>): number {
    const wanted = Object.entries(checkOptions(options));
    return waitingJobs(schedulerOf(this)).filter((job) => {
      const actual: Record<string, unknown> = {
        ...job.extras,
        priority: job.priority,
        cost: costOf(job),
      };
      return wanted.every(([name, value]) => actual[name] === value);
    }).length;
  }

  /**
   * The running tasks, and then the waiting ones in the order in which they would start, each with
   * what it waits for. It changes nothing, and takes O(n log n).
   *
   * @example
   * const queue = new XQueue({ concurrency: 1 });
   * console.table(queue.inspect(), ['label', 'state', 'position', 'waitingFor']);
   */
  inspect(): InspectedTask[] {
    const scheduler = schedulerOf(this);
    return inspect(scheduler.jobs, scheduler.lineUp());
  }

  /** Calls `listener` at each such event, with `context` as its `this`. Returns the queue. */
  override on<E extends keyof QueueEvents>(
    event: E,
    listener: EventEmitter.EventListener<QueueEvents, E>,
    context?: unknown,
  ): this {
    schedulerOf(this).notifier.wasListenedTo = true;
    return super.on(event, listener, context);
  }

  /** The same as `on`. */
  override addListener<E extends keyof QueueEvents>(
    event: E,
    listener: EventEmitter.EventListener<QueueEvents, E>,
    context?: unknown,
  ): this {
    schedulerOf(this).notifier.wasListenedTo = true;
    return super.addListener(event, listener, context);
  }

  /** As `on`, for the next such event only. */
  override once<E extends keyof QueueEvents>(
    event: E,
    listener: EventEmitter.EventListener<QueueEvents, E>,
    context?: unknown,
  ): this {
    schedulerOf(this).notifier.wasListenedTo = true;
    return super.once(event, listener, context);
  }

  /** Resolves when no task waits. */
  onEmpty(): Promise<void> {
    return this.onSizeLessThan(1);
  }

  /** Resolves when fewer than `limit` tasks wait. Rejects with a `TypeError` unless it is above 0. */
  onSizeLessThan(limit: number): Promise<void> {
    return rules.positive.accepts(limit)
      ? schedulerOf(this).notifier.waiters.waitForSizeBelow(limit, this)
      : Promise.reject(invalid('limit', rules.positive.description, limit));
  }

  /** Resolves when no task waits or runs. */
  onIdle(): Promise<void> {
    return schedulerOf(this).notifier.waiters.waitFor('idle', this);
  }

  /** Resolves when no task runs. */
  onPendingZero(): Promise<void> {
    return schedulerOf(this).notifier.waiters.waitFor('pendingZero', this);
  }

  /** Resolves when fewer than `concurrency` tasks run. */
  onSlotFree(): Promise<void> {
    return schedulerOf(this).notifier.waiters.waitFor('slotFree', this);
  }

  /** Rejects with the next failure of a task, or with `AbortError` when the queue is destroyed. */
  onError(): Promise<never> {
    const scheduler = schedulerOf(this);
    const promise = scheduler.notifier.waiters.waitForError();
    if (scheduler.isDestroyed) this.destroy();
    return promise;
  }
}

/** A plain field and no private one, so that a queue goes on working behind a `Proxy`. */
export function schedulerOf(queue: Pick<XQueue, 'ɵport'>): Scheduler {
  return queue.ɵport as Scheduler;
}

function waitingJobs(scheduler: Scheduler): Job[] {
  return scheduler.jobs.all().filter(isWaiting);
}
