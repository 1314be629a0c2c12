import type { ɵDemand, ɵLimit, ɵLimitContext } from 'ngx-xqueue/private';
import type { Clock } from '../clock';
import type { QueueConfiguration } from '../queue/queue-options';
import { fixedWindow } from './fixed-window';
import type { RateLimit } from './rate-limit';
import { RateLimiter } from './rate-limiter';

/** A queue's hold and its limits, taken together. */
export class LimitChain implements ɵLimitContext {
  /** Asked in order, each only if those before it agree. A store's comes last. */
  readonly limits: ɵLimit[] = [];
  heldUntil = -Infinity;
  /** The highest cost that can ever start. */
  capacity = Infinity;
  readonly #clock: Clock;
  #rateLimiter: RateLimiter | undefined;

  constructor(
    options: QueueConfiguration<unknown>,
    clock: Clock,
    readonly wake: () => void,
  ) {
    this.#clock = clock;
    const { rateLimit = [], intervalCap: limit = Infinity, interval } = options;
    const rateLimits = [rateLimit].flat();
    if (interval && limit < Infinity) {
      if (options.carryoverConcurrencyCount) this.limits.push(fixedWindow(limit, interval));
      else rateLimits.push({ limit, interval });
    }
    this.setRateLimits(rateLimits);
  }

  get rateLimits(): readonly RateLimit[] {
    return this.#rateLimiter?.limits ?? [];
  }

  get longestWindow(): number {
    return this.#rateLimiter?.span ?? 0;
  }

  setRateLimits(rateLimits: readonly RateLimit[]): void {
    if (rateLimits.length && !this.#rateLimiter) {
      this.#rateLimiter = new RateLimiter();
      this.limits.unshift(this.#rateLimiter);
    }
    const copies = rateLimits.map((limit) => ({ ...limit }));
    this.#rateLimiter?.setLimits(copies, this.#clock.now());
    this.capacity = Math.min(...this.limits.map((limit) => limit.capacity ?? Infinity));
  }

  holdFor(milliseconds: number): void {
    this.holdLocally(milliseconds);
    for (const limit of this.limits) limit.onHold?.(milliseconds);
  }

  /** `holdFor` that tells no limit, for a hold that came from the store. */
  holdLocally(milliseconds: number): void {
    this.heldUntil = Math.max(this.heldUntil, this.#clock.now() + milliseconds);
  }

  /** As `Limit.readyAt`. */
  readyAt(demand: ɵDemand, now: number): number {
    let time = this.heldUntil;
    for (let i = 0; time <= now && i < this.limits.length; i++) {
      time = this.limits[i].readyAt(demand, now);
    }
    return time;
  }
}
