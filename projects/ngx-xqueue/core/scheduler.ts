import { onAbort } from './abort';
import { Alarms } from './alarms';
import { check, checkOption, invalid, rules } from './check';
import { type Clock, systemClock } from './clock';
import { AbortError, ExpiredError, QueueFullError, TimeoutError } from './errors';
import { Gate } from './gate';
import type { Host } from './host';
import { Attempt, costOf, type Job } from './job';
import type { Notifier } from './notifier';
import { expected } from './reporting';
import { retryDelay } from './retry';
import { Roster } from './roster';
import { type Ending, settle } from './settle';
import type { QueueAddOptions, QueueConfiguration, QueueCounts } from './types';
import { createWaitingList, type WaitingList } from './waiting-list';

/**
 * Takes each job from `submit` to `#end`. Every change is made between `#depth++` and `#leave()`,
 * and only the outermost one dispatches: code that calls back in finds the state whole, and never
 * makes the dispatch recurse.
 */
export class Scheduler {
  /** Jobs that wait, for their turn or in a backoff. */
  size = 0;
  pending = 0;
  concurrency: number;
  isPaused: boolean;
  isRateLimited = false;
  isDestroyed = false;
  /** No priorities, and nothing starts until the last function has returned or been retried. */
  isSequential = false;
  host: Host | undefined;
  readonly counts: QueueCounts = { added: 0, completed: 0, failed: 0, canceled: 0, retried: 0 };
  readonly clock: Clock;
  readonly gate: Gate;
  readonly roster: Roster;
  readonly #list: WaitingList;
  readonly #alarms: Alarms;
  /** In a sequential queue: the attempt that was cut off, but keeps its slot until it returns. */
  #overstaying: Attempt | undefined;
  /** With `resolveInOrder`: how to settle each ended job that has to wait, by its `order`. */
  readonly #unsettled = new Map<number, () => void>();
  #settled = 0;
  #roughTime: number | undefined;
  #depth = 0;
  #isStale = false;

  constructor(
    readonly options: QueueConfiguration<unknown>,
    readonly notifier: Notifier,
  ) {
    this.concurrency = options.concurrency ?? Infinity;
    this.isPaused = options.autoStart === false;
    this.clock = options.clock ?? systemClock;
    this.gate = new Gate(options, this.clock);
    this.#alarms = new Alarms(this.clock, () => {
      this.#depth++;
      this.#alarms.ringDue();
      this.#leave();
    });
    this.#list = createWaitingList(options.queueClass);
    this.roster = new Roster(this.#list);
    options.store?.ɵattach(this);
  }

  /** Words for an error message: `${what} queue "name"`. */
  describe(what: string): string {
    const { name } = this.options;
    return `ngx-xqueue: ${what} ${name ? `queue "${name}"` : 'the queue'}`;
  }

  /** Adds a job. Never throws: a job that cannot be added is rejected. */
  submit(job: Job, options: QueueAddOptions | undefined): void {
    try {
      this.#accept(job, options);
    } catch (error) {
      job.state = 'ended';
      if (job.resolve) settle(job, 'failed', error);
      else if (!job.extras?.signal?.aborted) this.notifier.failed(job, error);
      return;
    }
    const { extras } = job;
    const signal = extras?.signal;
    if (signal) extras.ɵstopListening = onAbort(signal, () => this.cancel([job], signal.reason));
    const maxWait = extras?.maxWait ?? this.options.maxWait;
    if (maxWait) {
      job.alarm = this.#alarms.set(this.clock.now() + maxWait, () =>
        this.#end(job, 'failed', new ExpiredError(this.describe(`waited ${maxWait} ms in`))),
      );
    }
    if (extras?.id !== undefined) this.roster.index(job);
    this.size++;
    this.#depth++;
    this.notifier.added();
    this.#leave();
  }

  /** Ends those of the jobs that have not ended, and only then starts others. */
  cancel(jobs: readonly Job[], reason: unknown, ending: 'canceled' | 'failed' = 'canceled'): void {
    this.#depth++;
    for (const job of jobs) if (job.state !== 'ended') this.#end(job, ending, reason, true);
    this.#leave();
  }

  setPriority(job: Job, priority: number): void {
    if (this.isSequential) return;
    if (job.state === 'waiting') this.#list.setPriority(job, priority);
    else job.priority = priority;
  }

  destroy(): void {
    this.isDestroyed = true;
    const reason = expected(new AbortError(this.describe('destroyed')));
    this.cancel(this.roster.all(), reason);
    this.notifier.rejectErrorWaiters(reason);
  }

  /** Starts what can start after a change of state, limits or time. */
  wake(): void {
    this.#depth++;
    this.#leave();
  }

  /** Takes in the job's options and puts it on the waiting list, or throws the reason not to. */
  #accept(job: Job, options: QueueAddOptions | undefined): void {
    check('task', job.task, rules.function);
    if (options !== undefined) {
      for (const name in check('options', options, rules.object)) {
        const value = checkOption(name, options[name as keyof QueueAddOptions]);
        if (value === undefined) continue;
        if (name === 'priority') job.priority = this.isSequential ? 0 : (value as number);
        else ((job.extras ??= {}) as Record<string, unknown>)[name] = value;
      }
      if (options.signal?.aborted) throw options.signal.reason;
    }
    if (this.isDestroyed) throw new AbortError(this.describe('cannot add after destroying'));
    if (costOf(job) > this.gate.capacity) throw this.#tooCostly(job);
    if (this.size >= (this.options.maxSize ?? Infinity)) {
      throw new QueueFullError(this.describe(`${this.size} tasks already wait in`));
    }
    const scope = this.host?.capture();
    if (scope) (job.extras ??= {}).ɵscope = scope;
    job.order = this.counts.added + 1;
    this.#list.add(job);
    this.counts.added++;
  }

  #tooCostly(job: Job): TypeError {
    return invalid('cost', `at most ${this.gate.capacity} to fit the rate limit`, costOf(job));
  }

  #leave(): void {
    this.#isStale = true;
    try {
      while (this.#depth === 1 && this.#isStale) {
        const readyAt = this.#dispatch();
        this.#isStale = false;
        this.isRateLimited = readyAt !== undefined;
        if (!this.isRateLimited) for (const limit of this.gate.limits) limit.rest?.();
        this.#alarms.arm(readyAt ?? Infinity);
        this.host?.changed();
        this.notifier.announce(this);
      }
    } finally {
      this.#depth--;
    }
  }

  /** Starts every job that may start. If a limit holds the next back, returns when to ask again. */
  #dispatch(): number | undefined {
    const list = this.#list;
    const { gate } = this;
    while (list.size && this.pending < this.concurrency && !this.isPaused) {
      if (this.isSequential && (this.pending || this.size > list.size)) break;
      const now = this.#now();
      const { leastCost } = list;
      let time = leastCost! <= gate.capacity ? gate.readyAt(leastCost!, now, 0) : now;
      if (time > now) return time;
      const job = list.peek();
      if (!job) break;
      const { extras } = job;
      const cost = costOf(job);
      const transit = extras?.transit ?? this.options.transit ?? 0;
      // Its abort may be next in line behind the one that freed this slot.
      if (extras?.signal?.aborted) this.#end(job, 'canceled', extras.signal.reason);
      else if (cost > gate.capacity) this.#end(job, 'failed', this.#tooCostly(job));
      else if ((time = gate.readyAt(cost, now, transit)) > now) return time;
      else this.#start(job, now, transit);
    }
    return undefined;
  }

  /**
   * Reading a clock costs more than the rest of a start. While nothing depends on the time, one
   * reading serves a whole microtask turn: enough for a `completed` listener that is added later.
   */
  #now(): number {
    const { gate } = this;
    const isRough = !gate.limits.length && this.#roughTime! >= gate.heldUntil;
    if (isRough && !this.notifier.hasListeners('completed')) return this.#roughTime!;
    if (this.#roughTime === undefined) Promise.resolve().then(() => (this.#roughTime = undefined));
    return (this.#roughTime = this.clock.now());
  }

  #start(job: Job, now: number, transit: number): void {
    const { extras } = job;
    const attempt = new Attempt((job.attempt?.attempt ?? 0) + 1, now);
    this.#list.remove(job);
    this.roster.addAway(job);
    this.size--;
    this.pending++;
    job.state = 'running';
    job.attempt = attempt;
    this.#alarms.unset(job.alarm);
    for (const limit of this.gate.limits) limit.start?.(job, now, transit);
    const timeout = extras?.timeout ?? this.options.timeout;
    if (timeout)
      job.alarm = this.#alarms.set(this.clock.now() + timeout, () => this.#timeOut(job, timeout));
    this.host?.changed();
    this.notifier.started();

    const succeed = (value: unknown): void => this.#returned(job, attempt, true, value);
    const fail = (error: unknown): void => this.#returned(job, attempt, false, error);
    // An `active` listener may have canceled it.
    if (job.state !== 'running') return succeed(undefined);
    try {
      const { task } = job;
      const result = this.host ? this.host.run(task, attempt, extras?.ɵscope) : task(attempt);
      // A thenable is followed directly, so one that ends synchronously frees its slot at once.
      (isThenable(result) ? result : Promise.resolve(result)).then(succeed, fail);
    } catch (error) {
      Promise.reject(error).catch(fail);
    }
  }

  /** The task's function has ended. Its job may have ended, or moved on, before. */
  #returned(job: Job, attempt: Attempt, succeeded: boolean, value: unknown): void {
    this.#depth++;
    if (job.state === 'running' && job.attempt === attempt) {
      if (succeeded) this.#end(job, 'completed', value);
      else if (!this.#retry(job, value, false)) this.#end(job, 'failed', value);
    } else if (this.#overstaying === attempt) {
      this.#overstaying = undefined;
      this.pending--;
      this.notifier.emit('next');
    }
    this.#leave();
  }

  #timeOut(job: Job, timeout: number): void {
    const error = new TimeoutError(this.describe(`a task ran for ${timeout} ms in`));
    const throws = job.extras?.throwOnTimeout ?? this.options.throwOnTimeout;
    this.notifier.emit('timeout', job.task);
    if (job.state === 'running' && !this.#retry(job, error, true)) {
      this.#end(job, throws ? 'failed' : 'timedOut', error, true);
    }
  }

  /** Puts a job whose attempt failed back to wait. Returns `false` if it has yet to be ended. */
  #retry(job: Job, error: unknown, cutOff: boolean): boolean {
    const policy = job.extras?.retry ?? this.options.retry;
    const attempt = job.attempt!;
    const delay = policy && retryDelay(policy, error, attempt.attempt);
    // The policy's own code may have canceled it.
    if (job.state !== 'running') return true;
    if (delay === undefined) return false;

    const rejoin = (): void => {
      job.state = 'waiting';
      this.roster.removeAway(job);
      this.#list.add(job);
    };
    this.#alarms.unset(job.alarm);
    job.state = 'backoff';
    this.size++;
    this.counts.retried++;
    if (delay) job.alarm = this.#alarms.set(this.clock.now() + delay, rejoin);
    else rejoin();
    this.#release(job, cutOff, error);
    this.notifier.retried(error, job.task, attempt.attempt);
    if (attempt !== this.#overstaying) this.notifier.emit('next');
    return true;
  }

  /** Frees the slot of a job that was running. */
  #release(job: Job, cutOff: boolean, reason: unknown): void {
    if (cutOff && this.isSequential) this.#overstaying = job.attempt;
    else this.pending--;
    for (const limit of this.gate.limits) limit.end?.(job, this.clock.now(), cutOff);
    if (cutOff) job.attempt!.abort(reason);
  }

  /** The one place where a job ends. It is `cutOff` if its function may still be running. */
  #end(job: Job, ending: Ending, value: unknown, cutOff = false): void {
    const { state, extras, attempt } = job;
    const { notifier } = this;
    job.state = 'ended';
    this.#alarms.unset(job.alarm);
    extras?.ɵstopListening?.();
    if (extras?.id !== undefined) this.roster.unindex(job, extras.id);
    if (state === 'waiting') this.#list.remove(job);
    else this.roster.removeAway(job);
    this.counts[ending === 'timedOut' ? 'failed' : ending]++;
    if (state === 'running') this.#release(job, cutOff, value);
    else this.size--;
    this.host?.changed();
    if (this.options.resolveInOrder) this.#settleInOrder(job, ending, value);
    else settle(job, ending, value);
    // A job that waited long is in the old heap, and would carry these there too.
    job.attempt = job.alarm = undefined;

    if (ending === 'failed') notifier.failed(job, value);
    else if (ending === 'canceled') notifier.emit('cancel', value, job.task);
    else if (ending === 'completed' && notifier.hasListeners('completed')) {
      notifier.emit('completed', value, this.clock.now() - attempt!.startedAt);
    }
    if (state === 'running' && attempt !== this.#overstaying) notifier.emit('next');
  }

  #settleInOrder(job: Job, ending: Ending, value: unknown): void {
    const unsettled = this.#unsettled.set(job.order, () => settle(job, ending, value));
    for (let next; (next = unsettled.get(this.#settled + 1)); next())
      unsettled.delete(++this.#settled);
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
