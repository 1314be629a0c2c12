import { type ɵDemand, type ɵJobRef, type ɵLimit, ɵRanked, ɵRankedList } from 'ngx-xqueue/private';
import type { RateLimit } from './rate-limit';
import { capacityOf, createUsage, fitsAt, forget, spanOf, spend } from './usage';

/** A task that may not have reached the server yet. Its `order` is the time by which it has. */
interface Flight extends ɵRanked<Flight> {
  readonly cost: number;
  readonly job: ɵJobRef;
}

/** Sliding windows and buckets. A task's cost is held while it is in transit, and spent after. */
export class RateLimiter implements ɵLimit {
  limits: readonly RateLimit[] = [];
  capacity = Infinity;
  /** How long history is kept: the longest that any of the limits so far needed. */
  span = 0;
  #usage = createUsage();
  readonly #flights = new ɵRankedList<Flight>();
  readonly #flightOf = new Map<ɵJobRef, Flight>();
  #held = 0;

  /** Replaces the limits, and counts against them what was spent under the old ones. */
  setLimits(limits: readonly RateLimit[], now: number): void {
    this.#landDue(now);
    const { log, fullAt } = this.#usage;
    const usage = createUsage();
    log.forEach(({ at, total }, i) => spend(usage, limits, total - (log[i - 1]?.total ?? 0), at));
    // A bucket's debt can be older than the log, so a bucket that stays one takes it over.
    limits.forEach(({ limit, interval, burst }, i) => {
      const old = this.limits[i];
      if (!burst || fullAt[i] === undefined) return;
      const debt = (Math.max(0, fullAt[i] - now) * old.limit) / old.interval;
      usage.fullAt[i] = now + (debt * interval) / limit;
    });
    this.#usage = usage;
    this.limits = limits;
    this.capacity = capacityOf(limits);
    this.span = Math.max(this.span, spanOf(limits));
  }

  readyAt({ cost }: ɵDemand, now: number): number {
    this.#landDue(now);
    const time = fitsAt(this.#usage, this.limits, cost + this.#held);
    return Math.min(time, this.#flights.peek()?.order ?? Infinity);
  }

  onStart(job: ɵJobRef, { cost, transit }: ɵDemand, now: number): void {
    if (!transit) return this.#spend(cost, now);
    const flight = { ...new ɵRanked<Flight>(), job, cost, order: now + transit };
    this.#flights.add(flight);
    this.#flightOf.set(job, flight);
    this.#held += cost;
  }

  onEnd(job: ɵJobRef, now: number, cutOff: boolean): void {
    this.#landDue(now);
    const flight = this.#flightOf.get(job);
    this.#flightOf.delete(job);
    if (flight && !cutOff) this.#land(flight, now);
  }

  #landDue(now: number): void {
    for (
      let flight = this.#flights.peek();
      flight && flight.order <= now;
      flight = this.#flights.peek()
    ) {
      if (this.#flightOf.get(flight.job) === flight) this.#flightOf.delete(flight.job);
      this.#land(flight, flight.order);
    }
  }

  #land(flight: Flight, at: number): void {
    this.#flights.remove(flight);
    this.#held = this.#flights.size ? this.#held - flight.cost : 0;
    this.#spend(flight.cost, at);
  }

  #spend(cost: number, at: number): void {
    forget(this.#usage, at - this.span);
    spend(this.#usage, this.limits, cost, at);
  }
}
