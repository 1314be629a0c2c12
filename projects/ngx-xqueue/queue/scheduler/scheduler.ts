import { onAbort } from '../../util/abort';
import type { Clock } from '../../util/clock';
import { Deadlines } from '../../util/deadlines';
import { AbortError, ExpiredError, TimeoutError } from '../../util/errors';
import { isThenable } from '../../util/is-thenable';
import { markExpected } from '../../util/reporting';
import { systemClock } from '../../util/system-clock';
import { forecast } from '../inspection/forecast';
import { lineUp, type Place } from '../inspection/line-up';
import { LimitChain } from '../limits/limit-chain';
import { type Ending, isWaiting, type JobRef, type Scope } from '../port/job-ref';
import type { Demand, Limit, LimitContext } from '../port/limit';
import type {
  CancelCount,
  Forecast,
  JobObserver,
  OwnedJobs,
  QueuePort,
  QueueState,
} from '../port/queue-port';
import type { QueueTracker } from '../port/queue-tracker';
import type { QueueAdapter, QueueWiring } from '../port/queue-wiring';
import type { UserSource } from '../port/user-source';
import { queueLabel } from '../queue-label';
import type { QueueConfiguration } from '../queue-options';
import type { QueueCounts, WaitReason } from '../queue-state';
import { actualCostOf } from '../task/actual-cost';
import { callTask } from '../task/call-task';
import { demandOf } from '../task/demand';
import { Attempt, costOf, createJob, type Job } from '../task/job';
import { retryDelay } from '../task/retry';
import { settle, settleInOrder } from '../task/settle';
import type { QueueAddOptions } from '../task/task';
import { ActiveJobs } from './active-jobs';
import { CachedClock } from './cached-clock';
import { JobIntake, tooCostly } from './job-intake';
import { JobSelector } from './job-selector';
import type { Notifier } from './notifier';
import { endLoan, giveUpLoan } from './slot-loan';

/**
 * Takes each job from `submit` to `#end`. Every change is made between `#beginChange` and
 * `#endChange`. A task or listener may call back in, but only the outermost change starts jobs, so
 * the call stack stays flat.
 */
export class Scheduler implements QueuePort<QueueAddOptions>, QueueState {
  /** Jobs that wait, for their turn or in a backoff. */
  size = 0;
  pending = 0;
  openRequests = 0;
  concurrency: number;
  isPaused: boolean;
  isRateLimited = false;
  isDestroyed = false;
  readonly counts: QueueCounts = { added: 0, completed: 0, failed: 0, canceled: 0, retried: 0 };
  readonly clock: Clock;
  readonly limits: LimitChain;
  readonly jobs: ActiveJobs;
  readonly tracker: QueueTracker | undefined;
  readonly createJob = createJob;
  readonly isSequential: boolean;
  readonly #adapter: QueueAdapter | undefined;
  readonly #cachedClock: CachedClock;
  readonly #selector: JobSelector;
  readonly #intake: JobIntake;
  readonly #deadlines: Deadlines;
  readonly #settle: typeof settle;
  /** In a sequential queue: the attempt that was cut off, but keeps its slot until it returns. */
  #abortedStillRunning: Attempt | undefined;
  #changeDepth = 0;
  #needsDispatch = false;

  constructor(
    readonly options: QueueConfiguration<unknown> & QueueWiring,
    readonly notifier: Notifier,
  ) {
    this.concurrency = options.concurrency ?? Infinity;
    this.isPaused = options.autoStart === false;
    this.clock = options.clock ?? systemClock;
    this.limits = new LimitChain(options, this.clock, () => this.wake());
    this.isSequential = !!options.isStrictlySequential;
    this.#adapter = options.queueAdapter;
    this.tracker = options.queueTracker;
    this.#cachedClock = new CachedClock(this.clock);
    this.#settle = options.resolveInOrder ? settleInOrder() : settle;
    this.#deadlines = new Deadlines(this.clock, () => {
      this.#beginChange();
      this.#deadlines.runDue();
      this.#endChange();
    });
    this.#selector = new JobSelector(this, this.#deadlines);
    this.#intake = new JobIntake(this, this.#selector);
    this.jobs = new ActiveJobs(this.#selector);
    if (this.tracker) this.observe(this.tracker.onJobChange.bind(this.tracker));
    const storeLimit = options.store?.ɵcreateLimit(this);
    if (storeLimit) this.limits.limits.push(storeLimit);
  }

  get state(): QueueState {
    return this;
  }

  get name(): string | undefined {
    return this.options.name;
  }

  get users(): UserSource | undefined {
    return this.options.queueUsers?.();
  }

  get requestTransit(): number {
    return this.options.transit ?? 1000;
  }

  get hasStore(): boolean {
    return !!this.options.store;
  }

  refund(job: JobRef): void {
    for (const limit of this.limits.limits) limit.onRefund?.(job);
  }

  bindCaller(): (submit: () => void) => void {
    return this.#intake.bindCaller();
  }

  lendSlot(lender: Job): void {
    this.pending--;
    this.refund(lender);
  }

  addLimit(limit: Limit): LimitContext {
    this.limits.limits.unshift(limit);
    return this.limits;
  }

  observe(observer: JobObserver): () => void {
    return this.notifier.observe(observer);
  }

  /** The waiting jobs, in the order in which they would start. */
  lineUp(): Place[] {
    return lineUp(this.jobs.all().filter(isWaiting), this.#selector, this.isPaused);
  }

  runningJobs(): Job[] {
    return this.jobs.running();
  }

  forecast(): Forecast[] {
    return forecast(this.lineUp(), this, this.clock.now());
  }

  demandOf(job: Job): Demand {
    return demandOf(job, this.options);
  }

  holdLane(name: string, milliseconds: number): void {
    this.#selector.lanes?.holdFor(name, milliseconds);
  }

  reportStoreError(error: unknown): void {
    Promise.resolve().then(() => this.notifier.emit('storeError', error));
  }

  /** Adds a job. Never throws: a job that cannot be added is rejected. */
  submit(job: Job, options?: QueueAddOptions): void {
    try {
      this.#intake.accept(job, options);
    } catch (error) {
      job.state = 'ended';
      this.tracker?.onRejected(job.extras, job.extras?.signal?.aborted ? 'canceled' : 'failed');
      if (job.resolve) settle(job, 'failed', error);
      else if (!job.extras?.signal?.aborted) this.notifier.failed(job, error);
      return;
    }
    if (job.extras) this.#watchExtras(job);
    const maxWait = job.extras?.maxWait ?? this.options.maxWait;
    if (maxWait) this.#expireAfter(job, maxWait);
    job.since = this.#cachedClock.wholeNow();
    this.counts.added++;
    this.size++;
    // Behind full slots, with nobody to tell and no timer to set, there is nothing to dispatch.
    const isQuiet = !maxWait && !this.#adapter && !this.notifier.isHeard;
    if (isQuiet && this.pending >= this.concurrency) return this.notifier.added(job);
    this.#beginChange();
    this.notifier.added(job);
    this.#endChange();
  }

  /** Ends those of the jobs that have not ended, and only then starts others. */
  cancel(
    selection: readonly JobRef[] | OwnedJobs,
    reason: unknown,
    countAs: CancelCount = 'canceled',
  ): void {
    const jobs = 'owner' in selection ? this.jobs.ownedBy(selection) : (selection as Job[]);
    this.#beginChange();
    for (const job of jobs) if (job.state !== 'ended') this.#end(job, countAs, reason, true);
    this.#endChange();
  }

  setPriority(job: Job, priority: number): void {
    if (this.isSequential) return;
    if (job.state === 'waiting') this.#selector.list.setPriority(job, priority);
    else job.priority = priority;
  }

  setScope(job: Job, scope: Scope): void {
    this.#selector.setScope(job, scope);
  }

  destroy(): void {
    this.isDestroyed = true;
    const reason = markExpected(new AbortError(`ngx-xqueue: destroyed ${queueLabel(this.name)}`));
    this.cancel(this.jobs.all(), reason);
    this.notifier.waiters.rejectErrorWaiters(reason);
  }

  /** Starts what can start after a change of state, limits or time. */
  wake(): void {
    this.#beginChange();
    this.#selector.reopenScopes();
    this.#endChange();
  }

  #watchExtras(job: Job): void {
    const extras = job.extras!;
    const { signal, id } = extras;
    if (signal)
      extras.stopWatchingSignal = onAbort(signal, () => this.cancel([job], signal.reason));
    if (id !== undefined) this.jobs.index(job, id);
    if (extras.borrowsSlot) this.openRequests++;
  }

  #expireAfter(job: Job, maxWait: number): void {
    job.deadline = this.#deadlines.add(this.clock.now() + maxWait, () => {
      const message = `ngx-xqueue: waited ${maxWait} ms in ${queueLabel(this.name)}`;
      this.#end(job, 'failed', new ExpiredError(message));
    });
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
        if (!this.isRateLimited || !this.#selector.blocked) this.limits.onNoDemand();
        this.#deadlines.scheduleTimer(readyAt);
        this.tracker?.onDispatched(this.#blockedBy());
        this.#adapter?.onChange();
        this.notifier.announce(this);
      }
    } finally {
      this.#changeDepth--;
    }
  }

  /** After a dispatch: what holds back every job, and not only those of a lane or a scope. */
  #blockedBy(): WaitReason | undefined {
    if (this.isPaused) return 'paused';
    const selector = this.#selector;
    const isBlocked =
      this.pending >= this.concurrency ||
      (this.isRateLimited && selector.blocked) ||
      selector.isOutOfSlots;
    return isBlocked ? selector.waitReason() : undefined;
  }

  /** Starts every job that may start. If a limit holds the next back, returns when to ask again. */
  #dispatch(): number | undefined {
    const selector = this.#selector;
    while (this.pending < this.concurrency && selector.list.size && !this.isPaused) {
      if (this.isSequential && (this.pending || this.size > selector.list.size)) break;
      const now = this.#now();
      const job = selector.select(now);
      if (!job) return selector.readyAt;
      const signal = job.extras?.signal;
      const { capacity } = this.limits;
      // Its abort may be next in line behind the one that freed this slot.
      if (signal?.aborted) this.#end(job, 'canceled', signal.reason);
      else if (costOf(job) > capacity) this.#end(job, 'failed', tooCostly(job, capacity));
      else this.#start(job, now);
    }
    return undefined;
  }

  /** While nothing depends on the time, a cached reading is enough for a later `completed` listener. */
  #now(): number {
    const cached = this.#cachedClock.now();
    const isEnough = this.limits.isOpen(cached) && !this.notifier.hasListeners('completed');
    return isEnough ? cached : this.#cachedClock.refresh();
  }

  #start(job: Job, now: number): void {
    const attempt = new Attempt((job.attempt?.attempt ?? 0) + 1, now);
    const { limits } = this.limits;
    this.#selector.lanes?.takeTurn(job);
    this.#selector.list.remove(job);
    this.jobs.trackStarted(job);
    this.size--;
    this.pending++;
    job.state = 'running';
    job.attempt = attempt;
    if (job.deadline) this.#deadlines.remove(job.deadline);
    if (limits.length) this.limits.onStart(job, this.demandOf(job), now);
    const timeout = job.extras?.timeout ?? this.options.timeout;
    if (timeout) this.#timeOutAfter(job, timeout);
    this.#adapter?.onChange();
    this.notifier.started(job);
    if (job.asyncContext) job.asyncContext.runInAsyncScope(this.#callAsCaller, this, job, attempt);
    else this.#callAsCaller(job, attempt);
  }

  #callAsCaller(job: Job, attempt: Attempt): void {
    const run = job.extras?.jobTrack?.runAsCaller;
    if (run) run(this.#call.bind(this, job, attempt));
    else this.#call(job, attempt);
  }

  #call(job: Job, attempt: Attempt): void {
    const succeed = (value: unknown): void => this.#returned(job, attempt, true, value);
    const fail = (error: unknown): void => this.#returned(job, attempt, false, error);
    // An `active` listener may have canceled it.
    if (job.state !== 'running') return succeed(undefined);
    this.#intake.starting = job;
    try {
      const { task } = job;
      const result = this.#adapter
        ? this.#adapter.run(task, attempt, job.extras?.callerContext)
        : callTask(task, attempt);
      // A thenable is followed directly, so one that ends synchronously frees its slot at once.
      (isThenable(result) ? result : Promise.resolve(result)).then(succeed, fail);
    } catch (error) {
      Promise.reject(error).catch(fail);
    }
    this.#intake.starting = undefined;
  }

  /** The task's function has ended. Its job may have ended, or moved on, before. */
  #returned(job: Job, attempt: Attempt, succeeded: boolean, value: unknown): void {
    // A thenable may call back more than once.
    if (!attempt.markReturned()) return;
    this.#beginChange();
    if (job.state === 'running' && job.attempt === attempt) {
      if (succeeded) this.#complete(job, value);
      else if (!this.#retry(job, value, false)) this.#end(job, 'failed', value);
    } else if (this.#abortedStillRunning === attempt) {
      this.#abortedStillRunning = undefined;
      this.pending--;
      this.notifier.emit('next');
    }
    this.#occupyLane(job, -1);
    this.#endChange();
  }

  #complete(job: Job, result: unknown): void {
    if (job.extras?.actualCost) {
      const difference = actualCostOf(job, result) - costOf(job);
      // The user's function may have canceled it.
      if (job.state !== 'running') return;
      if (difference) this.limits.onActualCost(job, difference);
    }
    this.#end(job, 'completed', result);
  }

  #timeOutAfter(job: Job, timeout: number): void {
    job.deadline = this.#deadlines.add(this.clock.now() + timeout, () => {
      const message = `ngx-xqueue: a task ran for ${timeout} ms in ${queueLabel(this.name)}`;
      const error = new TimeoutError(message);
      const throws = job.extras?.throwOnTimeout ?? this.options.throwOnTimeout ?? true;
      this.notifier.emit('timeout', job.task);
      if (job.state === 'running' && !this.#retry(job, error, true))
        this.#end(job, throws ? 'failed' : 'timedOut', error, true);
    });
  }

  /** Puts a job whose attempt failed back to wait. Returns `false` if it has yet to be ended. */
  #retry(job: Job, error: unknown, cutOff: boolean): boolean {
    const policy = job.extras?.retry ?? this.options.retry;
    const attempt = job.attempt!;
    const delay = policy && retryDelay(policy, error, attempt.attempt);
    // The policy's own code may have canceled it.
    if (job.state !== 'running') return true;
    if (delay === undefined) return false;

    const now = this.clock.now();
    this.#deadlines.remove(job.deadline);
    job.state = 'backoff';
    job.since = Math.floor(now);
    this.size++;
    this.counts.retried++;
    this.#occupyLane(job, 1);
    this.notifier.stateChanged(job);
    if (delay) job.deadline = this.#deadlines.add(now + delay, () => this.#rejoin(job));
    else this.#rejoin(job);
    this.#release(job, cutOff, error);
    this.notifier.retried(error, job.task, attempt.attempt);
    if (attempt !== this.#abortedStillRunning) this.notifier.emit('next');
    return true;
  }

  /** The job's backoff is over. */
  #rejoin(job: Job): void {
    job.state = 'waiting';
    this.jobs.untrackStarted(job);
    this.#selector.add(job);
    this.#occupyLane(job, -1);
    this.notifier.stateChanged(job);
  }

  #occupyLane({ extras }: Job, slots: 1 | -1): void {
    if (extras?.laneState) this.#selector.lanes!.occupy(extras.laneState, slots);
  }

  /** Frees the slot of a job that was running. */
  #release(job: Job, cutOff: boolean, reason: unknown): void {
    if (cutOff && this.isSequential) this.#abortedStillRunning = job.attempt;
    else if (!giveUpLoan(job)) this.pending--;
    this.limits.onEnd(job, cutOff);
    this.#selector.reopenScopes();
    if (cutOff) job.attempt!.abort(reason);
  }

  /** The one place where a job ends. It is `cutOff` if its function may still be running. */
  #end(job: Job, ending: Ending, value: unknown, cutOff = false): void {
    const { state, extras, attempt } = job;
    job.state = 'ended';
    if (job.deadline) this.#deadlines.remove(job.deadline);
    extras?.stopWatchingSignal?.();
    this.jobs.unindex(job);
    if (state === 'waiting') this.#selector.list.remove(job);
    else this.jobs.untrackStarted(job);
    if (state === 'backoff') this.#occupyLane(job, -1);
    if (extras?.borrowsSlot) this.openRequests--;
    if (endLoan(job)) this.pending++;
    if (ending === 'completed') this.counts.completed++;
    else this.counts[ending === 'canceled' ? ending : 'failed']++;
    if (state === 'running') this.#release(job, cutOff, value);
    else this.size--;
    this.#adapter?.onChange();
    this.notifier.stateChanged(job, ending);
    this.#settle(job, ending, value);
    // V8 moves a long-waiting job to its old generation, where it keeps whatever it points to alive
    // until a full collection. Clear these references so that the cheap minor collection frees them.
    job.attempt = undefined;
    job.deadline = undefined;
    this.notifier.ended(job, ending, value, attempt, this.clock);
    if (state === 'running' && attempt !== this.#abortedStillRunning) this.notifier.slotFreed();
  }
}
