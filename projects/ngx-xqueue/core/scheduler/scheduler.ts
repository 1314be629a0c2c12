import {
  type ɵCancelCount,
  ɵcheck,
  ɵcheckOption,
  ɵDeadlines,
  type ɵDemand,
  ɵinvalid,
  ɵisWaiting,
  type ɵJobRef,
  type ɵLimit,
  type ɵLimitContext,
  ɵmarkExpected,
  ɵonAbort,
  type ɵOwnedJobs,
  type ɵQueueAdapter,
  ɵqueueLabel,
  type ɵQueuePort,
  type ɵQueueState,
  type ɵQueueWiring,
  ɵrules,
  ɵsystemClock,
} from 'ngx-xqueue/private';
import type { Clock } from '../clock';
import { AbortError, ExpiredError, QueueFullError, TimeoutError } from '../errors';
import { LimitChain } from '../limits/limit-chain';
import { createWaitingList } from '../ordering/create-waiting-list';
import type { WaitingList } from '../ordering/waiting-list';
import type { QueueConfiguration } from '../queue/queue-options';
import type { QueueCounts } from '../queue/queue-state';
import { Attempt, costOf, createJob, extrasOf, type Job } from '../task/job';
import { retryDelay } from '../task/retry';
import { type Ending, settle, settleInOrder } from '../task/settle';
import type { QueueAddOptions } from '../task/task';
import { ActiveJobs } from './active-jobs';
import type { Notifier } from './notifier';

/**
 * Takes each job from `submit` to `#end`. Every change is made between `#beginChange` and
 * `#endChange`. A task or listener may call back in, but only the outermost change starts jobs, so
 * the call stack stays flat.
 */
export class Scheduler implements ɵQueuePort<QueueAddOptions>, ɵQueueState {
  /** Jobs that wait, for their turn or in a backoff. */
  size = 0;
  pending = 0;
  concurrency: number;
  isPaused: boolean;
  isRateLimited = false;
  isDestroyed = false;
  readonly counts: QueueCounts = { added: 0, completed: 0, failed: 0, canceled: 0, retried: 0 };
  readonly clock: Clock;
  readonly limits: LimitChain;
  readonly jobs: ActiveJobs;
  readonly createJob = createJob;
  readonly #isSequential: boolean;
  readonly #adapter: ɵQueueAdapter | undefined;
  readonly #list: WaitingList;
  readonly #deadlines: ɵDeadlines;
  readonly #settle: typeof settle;
  /** In a sequential queue: the attempt that was cut off, but keeps its slot until it returns. */
  #abortedStillRunning: Attempt | undefined;
  #cachedNow: number | undefined;
  #changeDepth = 0;
  #needsDispatch = false;

  constructor(
    readonly options: QueueConfiguration<unknown> & ɵQueueWiring,
    readonly notifier: Notifier,
  ) {
    this.concurrency = options.concurrency ?? Infinity;
    this.isPaused = options.autoStart === false;
    this.clock = options.clock ?? ɵsystemClock;
    this.limits = new LimitChain(options, this.clock, () => this.wake());
    this.#isSequential = !!options.ɵisSequential;
    this.#adapter = options.ɵadapter;
    this.#settle = options.resolveInOrder ? settleInOrder() : settle;
    this.#deadlines = new ɵDeadlines(this.clock, () => {
      this.#beginChange();
      this.#deadlines.runDue();
      this.#endChange();
    });
    this.#list = createWaitingList(options.queueClass);
    this.jobs = new ActiveJobs(this.#list);
    const storeLimit = options.store?.ɵcreateLimit(this);
    if (storeLimit) this.limits.limits.push(storeLimit);
  }

  get state(): ɵQueueState {
    return this;
  }

  get name(): string | undefined {
    return this.options.name;
  }

  get defaultTransit(): number | undefined {
    return this.options.transit;
  }

  addLimit(limit: ɵLimit): ɵLimitContext {
    this.limits.limits.unshift(limit);
    return this.limits;
  }

  reportStoreError(error: unknown): void {
    this.notifier.emit('storeError', error);
  }

  /** Adds a job. Never throws: a job that cannot be added is rejected. */
  submit(job: Job, options?: QueueAddOptions): void {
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
    if (signal) extras.ɵstopListening = ɵonAbort(signal, () => this.cancel([job], signal.reason));
    const maxWait = extras?.maxWait ?? this.options.maxWait;
    if (maxWait) {
      job.deadline = this.#deadlines.add(this.clock.now() + maxWait, () =>
        this.#end(
          job,
          'failed',
          new ExpiredError(`ngx-xqueue: waited ${maxWait} ms in ${ɵqueueLabel(this.name)}`),
        ),
      );
    }
    if (extras?.id !== undefined) this.jobs.index(job);
    this.size++;
    this.#beginChange();
    this.notifier.added();
    this.#endChange();
  }

  /** Ends those of the jobs that have not ended, and only then starts others. */
  cancel(
    selection: readonly ɵJobRef[] | ɵOwnedJobs,
    reason: unknown,
    countAs: ɵCancelCount = 'canceled',
  ): void {
    const jobs = 'owner' in selection ? this.#ownedJobs(selection) : (selection as Job[]);
    this.#beginChange();
    for (const job of jobs) if (job.state !== 'ended') this.#end(job, countAs, reason, true);
    this.#endChange();
  }

  setPriority(job: Job, priority: number): void {
    if (this.#isSequential) return;
    if (job.state === 'waiting') this.#list.setPriority(job, priority);
    else job.priority = priority;
  }

  destroy(): void {
    this.isDestroyed = true;
    const reason = ɵmarkExpected(new AbortError(`ngx-xqueue: destroyed ${ɵqueueLabel(this.name)}`));
    this.cancel(this.jobs.all(), reason);
    this.notifier.rejectErrorWaiters(reason);
  }

  /** Starts what can start after a change of state, limits or time. */
  wake(): void {
    this.#beginChange();
    this.#endChange();
  }

  #ownedJobs({ owner, waitingOnly }: ɵOwnedJobs): Job[] {
    const owned = this.jobs.all().filter((job) => job.extras?.ɵowner === owner);
    return waitingOnly ? owned.filter(ɵisWaiting) : owned;
  }

  /** Takes in the job's options and puts it on the waiting list, or throws the reason not to. */
  #accept(job: Job, options: QueueAddOptions | undefined): void {
    ɵcheck('task', job.task, ɵrules.function);
    if (options !== undefined) {
      for (const name in ɵcheck('options', options, ɵrules.object)) {
        const value = ɵcheckOption(name, options[name as keyof QueueAddOptions]);
        if (value === undefined) continue;
        if (name === 'priority') job.priority = this.#isSequential ? 0 : (value as number);
        else (extrasOf(job) as Record<string, unknown>)[name] = value;
      }
      if (options.signal?.aborted) throw options.signal.reason;
    }
    if (this.isDestroyed)
      throw new AbortError(`ngx-xqueue: cannot add after destroying ${ɵqueueLabel(this.name)}`);
    if (costOf(job) > this.limits.capacity) throw this.#tooCostly(job);
    if (this.size >= (this.options.maxSize ?? Infinity)) {
      throw new QueueFullError(
        `ngx-xqueue: ${this.size} tasks already wait in ${ɵqueueLabel(this.name)}`,
      );
    }
    const context = this.#adapter?.captureContext();
    if (context) extrasOf(job).ɵcontext = context;
    job.order = this.counts.added + 1;
    this.#list.add(job);
    this.counts.added++;
  }

  #tooCostly(job: Job): TypeError {
    return ɵinvalid('cost', `at most ${this.limits.capacity} to fit the rate limit`, costOf(job));
  }

  #beginChange(): void {
    this.#changeDepth++;
  }

  #endChange(): void {
    this.#needsDispatch = true;
    try {
      while (this.#changeDepth === 1 && this.#needsDispatch) {
        const readyAt = this.#dispatch();
        this.#needsDispatch = false;
        this.isRateLimited = readyAt !== undefined;
        if (!this.isRateLimited) for (const limit of this.limits.limits) limit.onNoDemand?.();
        this.#deadlines.scheduleTimer(readyAt ?? Infinity);
        this.#adapter?.onChange();
        this.notifier.announce(this);
      }
    } finally {
      this.#changeDepth--;
    }
  }

  /** Starts every job that may start. If a limit holds the next back, returns when to ask again. */
  #dispatch(): number | undefined {
    const list = this.#list;
    const { limits } = this;
    while (list.size && this.pending < this.concurrency && !this.isPaused) {
      if (this.#isSequential && (this.pending || this.size > list.size)) break;
      const now = this.#now();
      const { leastCost } = list;
      const soonest =
        leastCost! <= limits.capacity ? limits.readyAt({ cost: leastCost!, transit: 0 }, now) : now;
      if (soonest > now) return soonest;
      const job = list.peek();
      if (!job) break;
      const { extras } = job;
      const cost = costOf(job);
      const transit = extras?.transit ?? this.options.transit ?? 0;
      // Its abort may be next in line behind the one that freed this slot.
      if (extras?.signal?.aborted) this.#end(job, 'canceled', extras.signal.reason);
      else if (cost > limits.capacity) this.#end(job, 'failed', this.#tooCostly(job));
      else {
        const demand = { cost, transit };
        const readyAt = limits.readyAt(demand, now);
        if (readyAt > now) return readyAt;
        this.#start(job, demand, now);
      }
    }
    return undefined;
  }

  /**
   * Reading a clock costs more than the rest of a start. While nothing depends on the time, one
   * reading serves a whole microtask turn: enough for a `completed` listener that is added later.
   */
  #now(): number {
    const { limits } = this;
    const isRough = !limits.limits.length && this.#cachedNow! >= limits.heldUntil;
    if (isRough && !this.notifier.hasListeners('completed')) return this.#cachedNow!;
    if (this.#cachedNow === undefined) Promise.resolve().then(() => (this.#cachedNow = undefined));
    this.#cachedNow = this.clock.now();
    return this.#cachedNow;
  }

  #start(job: Job, demand: ɵDemand, now: number): void {
    const { extras } = job;
    const attempt = new Attempt((job.attempt?.attempt ?? 0) + 1, now);
    this.#list.remove(job);
    this.jobs.trackStarted(job);
    this.size--;
    this.pending++;
    job.state = 'running';
    job.attempt = attempt;
    this.#deadlines.remove(job.deadline);
    for (const limit of this.limits.limits) limit.onStart?.(job, demand, now);
    const timeout = extras?.timeout ?? this.options.timeout;
    if (timeout)
      job.deadline = this.#deadlines.add(this.clock.now() + timeout, () =>
        this.#timeOut(job, timeout),
      );
    this.#adapter?.onChange();
    this.notifier.started();

    const succeed = (value: unknown): void => this.#returned(job, attempt, true, value);
    const fail = (error: unknown): void => this.#returned(job, attempt, false, error);
    // An `active` listener may have canceled it.
    if (job.state !== 'running') return succeed(undefined);
    try {
      const { task } = job;
      const result = this.#adapter
        ? this.#adapter.run(task, attempt, extras?.ɵcontext)
        : task(attempt);
      // A thenable is followed directly, so one that ends synchronously frees its slot at once.
      (isThenable(result) ? result : Promise.resolve(result)).then(succeed, fail);
    } catch (error) {
      Promise.reject(error).catch(fail);
    }
  }

  /** The task's function has ended. Its job may have ended, or moved on, before. */
  #returned(job: Job, attempt: Attempt, succeeded: boolean, value: unknown): void {
    this.#beginChange();
    if (job.state === 'running' && job.attempt === attempt) {
      if (succeeded) this.#end(job, 'completed', value);
      else if (!this.#retry(job, value, false)) this.#end(job, 'failed', value);
    } else if (this.#abortedStillRunning === attempt) {
      this.#abortedStillRunning = undefined;
      this.pending--;
      this.notifier.emit('next');
    }
    this.#endChange();
  }

  #timeOut(job: Job, timeout: number): void {
    const error = new TimeoutError(
      `ngx-xqueue: a task ran for ${timeout} ms in ${ɵqueueLabel(this.name)}`,
    );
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
      this.jobs.untrackStarted(job);
      this.#list.add(job);
    };
    this.#deadlines.remove(job.deadline);
    job.state = 'backoff';
    this.size++;
    this.counts.retried++;
    if (delay) job.deadline = this.#deadlines.add(this.clock.now() + delay, rejoin);
    else rejoin();
    this.#release(job, cutOff, error);
    this.notifier.retried(error, job.task, attempt.attempt);
    if (attempt !== this.#abortedStillRunning) this.notifier.emit('next');
    return true;
  }

  /** Frees the slot of a job that was running. */
  #release(job: Job, cutOff: boolean, reason: unknown): void {
    if (cutOff && this.#isSequential) this.#abortedStillRunning = job.attempt;
    else this.pending--;
    for (const limit of this.limits.limits) limit.onEnd?.(job, this.clock.now(), cutOff);
    if (cutOff) job.attempt!.abort(reason);
  }

  /** The one place where a job ends. It is `cutOff` if its function may still be running. */
  #end(job: Job, ending: Ending, value: unknown, cutOff = false): void {
    const { state, extras, attempt } = job;
    const { notifier } = this;
    job.state = 'ended';
    this.#deadlines.remove(job.deadline);
    extras?.ɵstopListening?.();
    if (extras?.id !== undefined) this.jobs.unindex(job, extras.id);
    if (state === 'waiting') this.#list.remove(job);
    else this.jobs.untrackStarted(job);
    this.counts[ending === 'timedOut' ? 'failed' : ending]++;
    if (state === 'running') this.#release(job, cutOff, value);
    else this.size--;
    this.#adapter?.onChange();
    this.#settle(job, ending, value);
    // V8 moves a long-waiting job to its old generation, where it keeps whatever it points to alive
    // until a full collection. Clear these references so that the cheap minor collection frees them.
    job.attempt = undefined;
    job.deadline = undefined;

    if (ending === 'failed') notifier.failed(job, value);
    else if (ending === 'canceled') notifier.emit('cancel', value, job.task);
    else if (ending === 'completed' && notifier.hasListeners('completed')) {
      notifier.emit('completed', value, this.clock.now() - attempt!.startedAt);
    }
    if (state === 'running' && attempt !== this.#abortedStillRunning) notifier.emit('next');
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
