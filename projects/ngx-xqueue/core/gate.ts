import type { Clock } from './clock';
import { fixedWindow } from './fixed-window';
import type { Limit } from './limit';
import { RateLimiter } from './rate-limiter';
import type { QueueConfiguration, RateLimit } from './types';

/** A queue's limits and its hold, taken together. */
export class Gate {
  /** Asked in order, each only if those before it agree. A store's comes last. */
  readonly limits: Limit[] = [];
  limiter: RateLimiter | undefined;
  heldUntil = -Infinity;
  /** The highest cost that can ever start. */
  capacity = Infinity;
  readonly #clock: Clock;

  constructor(options: QueueConfiguration<unknown>, clock: Clock) {
    this.#clock = clock;
    const { rateLimit = [], intervalCap: limit = Infinity, interval } = options;
    const rateLimits = [rateLimit].flat();
    if (interval && limit < Infinity) {
      if (options.carryoverConcurrencyCount) this.limits.push(fixedWindow(limit, interval));
      else rateLimits.push({ limit, interval });
    }
    this.setRateLimits(rateLimits);
  }

  setRateLimits(rateLimits: readonly RateLimit[]): void {
    if (rateLimits.length && !this.limiter) this.limits.unshift((this.limiter = new RateLimiter()));
    this.limiter?.setLimits(
      rateLimits.map((limit) => ({ ...limit })),
      this.#clock.now(),
    );
    this.capacity = Math.min(...this.limits.map((limit) => limit.capacity ?? Infinity));
  }

  holdFor(milliseconds: number): void {
    this.heldUntil = Math.max(this.heldUntil, this.#clock.now() + milliseconds);
    for (const limit of this.limits) limit.hold?.(milliseconds);
  }

  /** As `Limit.readyAt`. */
  readyAt(cost: number, now: number, transit: number): number {
    let time = this.heldUntil;
    for (let i = 0; time <= now && i < this.limits.length; i++) {
      time = this.limits[i].readyAt(cost, now, transit);
    }
    return time;
  }
}
