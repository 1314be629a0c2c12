import { EventEmitter } from 'eventemitter3';
import { check, checkOption, checkOptions, invalid, rules } from './check';
import { AbortError, CancelError } from './errors';
import { createJob, isWaiting, costOf, type Job } from './job';
import { Notifier } from './notifier';
import type { XPriorityQueue } from './priority-queue';
import { allOf, expected } from './reporting';
import { Scheduler } from './scheduler';
import type {
  Queue,
  QueueAddOptions,
  QueueConfiguration,
  QueueCounts,
  QueueEvents,
  QueueStats,
  RateLimit,
  Task,
  TaskSnapshot,
} from './types';

/** A promise queue with concurrency, priorities, rate limits, timeouts and retries. */
export class XQueue<
  QueueType extends Queue<AddOptions> = XPriorityQueue,
  AddOptions extends QueueAddOptions = QueueAddOptions,
> extends EventEmitter<QueueEvents> {
  /** For the library's own entry points. Not part of the public API. */
  readonly ɵscheduler: Scheduler;

  constructor(options: QueueConfiguration<QueueType> = {}) {
    super();
    const checked = checkOptions(options);
    if (checked.intervalCap! < Infinity && checked.interval === undefined) {
      throw invalid('interval', 'set when intervalCap is', undefined);
    }
    this.ɵscheduler = new Scheduler(checked, new Notifier(this));
  }

  /** Tasks that wait, retries included. */
  get size(): number {
    return this.ɵscheduler.size;
  }

  /** Tasks that run. */
  get pending(): number {
    return this.ɵscheduler.pending;
  }

  get isPaused(): boolean {
    return this.ɵscheduler.isPaused;
  }

  /** Whether a slot is free, but a rate limit or a hold keeps the next task waiting. */
  get isRateLimited(): boolean {
    return this.ɵscheduler.isRateLimited;
  }

  get counts(): QueueCounts {
    return { ...this.ɵscheduler.counts };
  }

  get stats(): QueueStats {
    const { size, pending, isPaused, concurrency } = this;
    return { size, pending, isPaused, concurrency };
  }

  /** A subclass may put statistics of its own in this place. */
  protected set stats(value: unknown) {
    Object.defineProperty(this, 'stats', { value, writable: true });
  }

  /** Lowering it lets running tasks finish. */
  get concurrency(): number {
    return this.ɵscheduler.concurrency;
  }

  set concurrency(value: number | undefined) {
    this.ɵscheduler.concurrency = checkOption('concurrency', value) ?? Infinity;
    this.ɵscheduler.wake();
  }

  /** Applies to tasks that start from now on. */
  get timeout(): number | undefined {
    return this.ɵscheduler.options.timeout;
  }

  set timeout(value: number | undefined) {
    this.ɵscheduler.options.timeout = checkOption('timeout', value);
  }

  /** Reads as a list. What was spent under the old limits counts against new ones. */
  get rateLimit(): readonly RateLimit[] {
    return this.ɵscheduler.gate.limiter?.limits ?? [];
  }

  set rateLimit(value: RateLimit | readonly RateLimit[] | undefined) {
    this.ɵscheduler.gate.setRateLimits([checkOption('rateLimit', value) ?? []].flat());
    this.ɵscheduler.wake();
  }

  /** Runs `task` at its turn. Never throws: bad options reject. */
  add<T>(task: Task<T>, options?: Partial<AddOptions>): Promise<T> {
    const job = createJob(task);
    const promise = new Promise<T>((resolve, reject) => {
      job.resolve = resolve;
      if (this.ɵscheduler.options.resolveInOrder) job.reject = reject;
    });
    job.promise = promise;
    this.ɵscheduler.submit(job, options);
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
    this.ɵscheduler.submit(createJob(task), options);
  }

  start(): this {
    this.ɵscheduler.isPaused = false;
    this.ɵscheduler.wake();
    return this;
  }

  /** Starts nothing more. Running tasks go on. */
  pause(): void {
    this.ɵscheduler.isPaused = true;
    this.ɵscheduler.wake();
  }

  /** Starts nothing for this long. It never shortens an earlier hold. */
  holdFor(milliseconds: number): void {
    this.ɵscheduler.gate.holdFor(check('milliseconds', milliseconds, rules.finiteOrZero));
    this.ɵscheduler.wake();
  }

  /** Rejects the waiting tasks with `AbortError`. */
  clear(): void {
    const scheduler = this.ɵscheduler;
    scheduler.cancel(this.#waiting(), expected(new AbortError(scheduler.describe('cleared'))));
  }

  /** Rejects the task with this id, waiting or running, with `CancelError`. `false` if none. */
  cancel(id: string): boolean {
    const scheduler = this.ɵscheduler;
    const jobs = scheduler.roster.withId(id);
    scheduler.cancel(jobs, expected(new CancelError(scheduler.describe(`canceled "${id}" in`))));
    return jobs.length > 0;
  }

  /** Rejects every task, and each one added later, with `AbortError`. */
  destroy(): void {
    this.ɵscheduler.destroy();
  }

  /** Does nothing when no task has this id. */
  setPriority(id: string, priority: number): void {
    const scheduler = this.ɵscheduler;
    checkOption('priority', priority);
    for (const job of scheduler.roster.withId(id)) scheduler.setPriority(job, priority ?? 0);
    scheduler.wake();
  }

  /** Counts the waiting tasks that have every given option. */
  sizeBy(options: Partial<AddOptions>): number {
    const wanted = Object.entries(checkOptions(options));
    return this.#waiting().filter((job) => {
      const actual: Record<string, unknown> = {
        ...job.extras,
        priority: job.priority,
        cost: costOf(job),
      };
      return wanted.every(([name, value]) => actual[name] === value);
    }).length;
  }

  /** The waiting and running tasks, in the order of adding. */
  tasks(): TaskSnapshot[] {
    const { roster } = this.ɵscheduler;
    return roster.all().map((job) => ({
      id: roster.index(job),
      state: isWaiting(job) ? 'waiting' : 'running',
      priority: job.priority,
      cost: costOf(job),
      attempt: job.attempt?.attempt ?? 0,
    }));
  }

  /** Resolves when no task waits. */
  onEmpty(): Promise<void> {
    return this.onSizeLessThan(1);
  }

  /** Resolves when fewer than `limit` tasks wait. */
  onSizeLessThan(limit: number): Promise<void> {
    return rules.positive[1](limit)
      ? this.ɵscheduler.notifier.waitFor(limit, () => this.size < limit)
      : Promise.reject(invalid('limit', rules.positive[0], limit));
  }

  /** Resolves when no task waits or runs. */
  onIdle(): Promise<void> {
    return this.ɵscheduler.notifier.waitFor('idle', () => !this.size && !this.pending);
  }

  /** Resolves when no task runs. */
  onPendingZero(): Promise<void> {
    return this.ɵscheduler.notifier.waitFor('pendingZero', () => !this.pending);
  }

  /** Resolves when fewer than `concurrency` tasks run. */
  onSlotFree(): Promise<void> {
    return this.ɵscheduler.notifier.waitFor('slotFree', () => this.pending < this.concurrency);
  }

  /** Rejects with the next failure of a task, or with `AbortError` when the queue is destroyed. */
  onError(): Promise<never> {
    const promise = this.ɵscheduler.notifier.waitForError();
    if (this.ɵscheduler.isDestroyed) this.destroy();
    return promise;
  }

  #waiting(): Job[] {
    return this.ɵscheduler.roster.all().filter(isWaiting);
  }
}
