import type { Clock } from '../../util/clock';
import type { Demand, Limit, LimitContext } from '../port/limit';
import type { QueueTracker } from '../port/queue-tracker';
import type { QueueWiring } from '../port/queue-wiring';
import type { QueueConfiguration } from '../queue-options';
import type { WaitReason } from '../queue-state';
import type { Job } from '../task/job';
import { fixedWindow } from './fixed-window';
import type { RateLimit } from './rate-limit';
import { RateLimiter } from './rate-limiter';
import { capacityOf, countsRequests } from './usage';

/** A queue's hold and its limits, taken together. */
export class LimitChain implements LimitContext {
  /** Asked in order, each only if those before it agree. A store's comes last. */
  readonly limits: Limit[] = [];
  heldUntil = -Infinity;
  /** The highest cost that can ever start. */
  capacity = Infinity;
  rateLimiter: RateLimiter | undefined;
  readonly #clock: Clock;
  readonly #tracker: QueueTracker | undefined;
  readonly #laneCapacity: number;
  /** The limit that said no to the last `readyAt`, unless the hold did. */
  #blockingLimit: Limit | undefined;

  constructor(
    options: QueueConfiguration<unknown> & QueueWiring,
    clock: Clock,
    readonly wake: () => void,
  ) {
    this.#clock = clock;
    this.#tracker = options.queueTracker;
    const laneLimits = [options.perLane?.rateLimit ?? []].flat();
    this.#laneCapacity = capacityOf(laneLimits.filter((limit) => !countsRequests(limit)));
    const { rateLimit = [], intervalCap: limit = Infinity, interval } = options;
    const rateLimits = [rateLimit].flat();
    if (interval && limit < Infinity) {
      if (options.carryoverConcurrencyCount) this.limits.push(fixedWindow(limit, interval));
      else rateLimits.push({ limit, interval });
    }
    this.setRateLimits(rateLimits);
  }

  get rateLimits(): readonly RateLimit[] {
    return this.rateLimiter?.limits ?? [];
  }

  get longestWindow(): number {
    return this.rateLimiter?.span ?? 0;
  }

  setRateLimits(rateLimits: readonly RateLimit[]): void {
    if (rateLimits.length && !this.rateLimiter) {
      this.rateLimiter = new RateLimiter([]);
      this.limits.unshift(this.rateLimiter);
    }
    const copies = rateLimits.map((limit) => ({ ...limit }));
    this.rateLimiter?.setLimits(copies, this.#clock.now());
    this.capacity = Math.min(...this.limits.map((limit) => limit.capacity ?? Infinity));
  }

  /** The highest cost with which this job could ever start. */
  capacityFor({ extras }: Job): number {
    return extras?.lane === undefined ? this.capacity : Math.min(this.capacity, this.#laneCapacity);
  }

  /** Whether any job may start, without a limit to ask. */
  isOpen(now: number): boolean {
    return !this.limits.length && now >= this.heldUntil;
  }

  holdFor(milliseconds: number): void {
    this.holdLocally(milliseconds);
    for (const limit of this.limits) limit.onHold?.(milliseconds);
  }

  /** `holdFor` that tells no limit, for a hold that came from the store. */
  holdLocally(milliseconds: number): void {
    this.heldUntil = Math.max(this.heldUntil, this.#clock.now() + milliseconds);
    this.#tracker?.onHold({}, this.heldUntil);
  }

  /** As `Limit.readyAt`. */
  readyAt(demand: Demand, now: number): number {
    let time = this.heldUntil;
    this.#blockingLimit = undefined;
    for (let i = 0; time <= now && i < this.limits.length; i++) {
      time = this.limits[i].readyAt(demand, now);
      if (time > now) this.#blockingLimit = this.limits[i];
    }
    return time;
  }

  /** As `Limit.scopeReadyAt`. */
  scopeReadyAt(demand: Demand, now: number, job: Job): number {
    let time = now;
    if (demand.scope === undefined) return time;
    for (const limit of this.limits)
      time = Math.max(time, limit.scopeReadyAt?.(demand, now, job) ?? now);
    return time;
  }

  /** Why the last `readyAt`, which was for this demand, said no. */
  waitReason(demand: Demand, now: number): WaitReason {
    const limit = this.#blockingLimit;
    // Asking a store's limit would send a request.
    const mayBeReserve = demand.reservedShare && limit && limit.reason !== 'store';
    if (mayBeReserve && limit.readyAt({ ...demand, reservedShare: 0 }, now) <= now)
      return 'reserve';
    return limit?.reason ?? 'server';
  }

  /** Whether it is the hold or a configured rate limit that keeps jobs waiting. */
  isHeldByTime(now: number): boolean {
    return (
      this.heldUntil > now || (!!this.#blockingLimit && this.#blockingLimit === this.rateLimiter)
    );
  }

  onStart(job: Job, demand: Demand, now: number): void {
    for (const limit of this.limits) limit.onStart?.(job, demand, now);
  }

  onActualCost(job: Job, difference: number): void {
    const now = this.#clock.now();
    for (const limit of this.limits) limit.onActualCost?.(job, difference, now);
    job.extras?.laneState?.rateLimiter?.onActualCost(job, difference, now);
  }

  onEnd(job: Job, cutOff: boolean): void {
    job.extras?.laneState?.rateLimiter?.onEnd(job, this.#clock.now(), cutOff);
    if (!this.limits.length) return;
    const now = this.#clock.now();
    for (const limit of this.limits) limit.onEnd?.(job, now, cutOff);
  }

  onNoDemand(): void {
    if (!this.limits.length) return;
    this.#blockingLimit = undefined;
    for (const limit of this.limits) limit.onNoDemand?.();
  }
}
