import { costOf, type Job } from './job';
import type { Limit } from './limit';
import { Ranked, RankedList } from './ranked-list';
import type { RateLimit } from './types';
import { capacityOf, createUsage, fitsAt, forget, spanOf, spend } from './usage';

/** A task that may not have reached the server yet. Its `order` is the time by which it has. */
interface Flight extends Ranked<Flight> {
  readonly cost: number;
  readonly job: Job;
}

/** Sliding windows and buckets. A task's cost is held while it is in transit, and spent after. */
export class RateLimiter implements Limit {
  limits: readonly RateLimit[] = [];
  capacity = Infinity;
  /** How long history is kept: the longest that any of the limits so far needed. */
  span = 0;
  #usage = createUsage();
  readonly #flights = new RankedList<Flight>();
  readonly #flightOf = new Map<Job, Flight>();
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

  readyAt(cost: number, now: number): number {
    this.#landDue(now);
    const time = fitsAt(this.#usage, this.limits, cost + this.#held);
    return Math.min(time, this.#flights.peek()?.order ?? Infinity);
  }

  start(job: Job, now: number, transit: number): void {
    const cost = costOf(job);
    if (!transit) return this.#spend(cost, now);
    const flight = { ...new Ranked<Flight>(), job, cost, order: now + transit };
    this.#flights.add(flight);
    this.#flightOf.set(job, flight);
    this.#held += cost;
  }

  end(job: Job, now: number, cutOff: boolean): void {
    this.#landDue(now);
    const flight = this.#flightOf.get(job);
    this.#flightOf.delete(job);
    if (flight && !cutOff) this.#land(flight, now);
  }

  #landDue(now: number): void {
    for (let flight; (flight = this.#flights.peek()) && flight.order <= now;) {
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
