import type { Clock } from '../../util/clock';
import type { Deadlines } from '../../util/deadlines';
import { RankedList } from '../../util/ranked-list';
import { LaneList } from '../lanes/lane-list';
import type { LimitChain } from '../limits/limit-chain';
import { CustomList } from '../ordering/custom-list';
import { hasOwnOrder } from '../ordering/queue-class';
import type { WaitingList } from '../ordering/waiting-list';
import type { Scope } from '../port/job-ref';
import type { Demand } from '../port/limit';
import { unreserved } from '../port/unreserved';
import type { QueueConfiguration } from '../queue-options';
import type { WaitReason } from '../queue-state';
import { demandOf } from '../task/demand';
import { costOf, type Job } from '../task/job';

/** What the selector reads of its scheduler. */
interface QueueView {
  readonly options: QueueConfiguration<unknown>;
  readonly clock: Clock;
  readonly limits: LimitChain;
  readonly pending: number;
  readonly concurrency: number;
}

/**
 * Holds the waiting jobs, and picks the one that starts next. A job that its lane or its scope
 * holds back is passed over. One that the whole queue's limits hold back keeps its turn.
 */
export class JobSelector {
  list: WaitingList;
  /** The same as `list`, once a job has had a lane or a scope. */
  lanes: LaneList | undefined;
  /** After `select` found no job: when to ask again, if a limit is the cause. */
  readyAt: number | undefined;
  /** The demand that the whole queue's limits held back in the last `select`. */
  blocked: Demand | undefined;
  /** Whether the last `select` found only reserved slots free. */
  isOutOfSlots = false;
  readonly #queue: QueueView;
  readonly #deadlines: Deadlines;
  /** When to ask the limits again about the closed scopes. `undefined` while none is closed. */
  #reopenAt: number | undefined;

  constructor(queue: QueueView, deadlines: Deadlines) {
    this.#queue = queue;
    this.#deadlines = deadlines;
    const { options } = queue;
    this.list = hasOwnOrder(options.queueClass) ? new CustomList(options) : new RankedList<Job>();
  }

  add(job: Job): void {
    const { extras } = job;
    if (extras && (extras.lane ?? extras.limitScope) !== undefined) this.#useLanes();
    this.list.add(job);
  }

  /** As `QueuePort.setScope`. */
  setScope(job: Job, scope: Scope): void {
    const isWaiting = job.state === 'waiting';
    // Taking it out of a lane would lose its place there. The lane is ranked again instead.
    const isMoved = isWaiting && !job.extras!.laneState;
    if (isMoved) this.list.remove(job);
    job.extras!.limitScope = scope;
    if (isMoved) this.add(job);
    else if (isWaiting) this.list.setPriority(job, job.priority);
  }

  /** The job that may start now, or else one that has to be ended instead. */
  select(now: number): Job | undefined {
    const { options, limits } = this.#queue;
    this.readyAt = undefined;
    this.blocked = undefined;
    this.isOutOfSlots = false;
    const job = !options.reserve && limits.isOpen(now) ? this.list.peek() : this.#askLimits(now);
    if (job || this.blocked) return job;
    this.readyAt = this.#reopenAt ?? (this.lanes?.rateLimitedLanes ? Infinity : undefined);
    return undefined;
  }

  #askLimits(now: number): Job | undefined {
    const { options, limits, pending, concurrency } = this.#queue;
    const { list } = this;
    if (this.#reopenAt !== undefined && now >= this.#reopenAt) this.reopenScopes();
    // A custom queue is asked for its next job as late as possible, since it cannot take it back.
    const { leastCost = Infinity } = list;
    if (leastCost < Infinity && leastCost <= limits.capacity) {
      if (!this.#fits({ cost: leastCost, transit: 0, reservedShare: 0 }, now)) return undefined;
    }
    for (let job = list.peek(); job; job = list.peek()) {
      if (job.extras?.signal?.aborted || costOf(job) > limits.capacity) return job;
      const demand = demandOf(job, options);
      this.isOutOfSlots = pending >= unreserved(concurrency, demand.reservedShare, 1);
      if (this.isOutOfSlots) break;
      const scopeReadyAt = limits.scopeReadyAt(demand, now, job);
      if (scopeReadyAt <= now) return this.#fits(demand, now) ? job : undefined;
      list.closeScope!(job);
      this.#reopenAt = Math.min(this.#reopenAt ?? Infinity, scopeReadyAt);
    }
    return undefined;
  }

  /** What the limits say of a scope may have changed. */
  reopenScopes(): void {
    if (this.#reopenAt === undefined) return;
    this.#reopenAt = undefined;
    this.list.reopenScopes!();
  }

  /** Why the first job waits, although the queue is not paused. */
  waitReason(): WaitReason {
    const { limits, clock, pending, concurrency } = this.#queue;
    if (pending >= concurrency) return 'slot';
    if (this.blocked) return limits.waitReason(this.blocked, clock.now());
    return this.#queue.options.reserve ? 'reserve' : 'slot';
  }

  /** Why this job waits, if its scope is closed. */
  scopeWaitReason(job: Job): WaitReason | undefined {
    if (!this.list.isScopeClosed?.(job)) return undefined;
    const { options, limits, clock } = this.#queue;
    const demand = demandOf(job, options);
    if (!demand.reservedShare) return 'server';
    const now = clock.now();
    return limits.scopeReadyAt({ ...demand, reservedShare: 0 }, now, job) > now
      ? 'server'
      : 'reserve';
  }

  #fits(demand: Demand, now: number): boolean {
    const readyAt = this.#queue.limits.readyAt(demand, now);
    if (readyAt <= now) return true;
    this.blocked = demand;
    this.readyAt = Math.min(readyAt, this.#reopenAt ?? Infinity);
    return false;
  }

  /** A queue that never sees a lane or a scope keeps the plain list, which is faster. */
  #useLanes(): void {
    const plain = this.list;
    if (!(plain instanceof RankedList)) return;
    const { options, clock } = this.#queue;
    this.lanes = new LaneList(options, clock, this.#deadlines);
    this.list = this.lanes;
    for (let job = plain.peek(); job; job = plain.peek()) {
      plain.remove(job);
      this.lanes.add(job);
    }
  }
}
