import type { Demand, LimitContext } from '../../queue/port/limit';
import type { Destination } from '../feedback/destinations';
import type { BulkWork } from './bulk-work';

/** How a request waits that nobody watches: with care, and out of the foreground's way. */
export class UnattendedWait {
  readonly #destination: Destination;
  readonly #limits: LimitContext;
  readonly #longestWait: number;
  readonly #work: BulkWork | undefined;

  /** It waits out what the server names up to `longestWait`, even where others would try again. */
  constructor(
    destination: Destination,
    limits: LimitContext,
    longestWait: number,
    work: BulkWork | undefined,
  ) {
    this.#destination = destination;
    this.#limits = limits;
    this.#longestWait = longestWait;
    this.#work = work;
  }

  pausedUntil(demand: Demand, now: number): number {
    if (this.#isInOutage(now)) return -Infinity;
    const { server, endpoint } = this.#destination;
    const statedUntil = server.statedUntil(endpoint);
    const time = Math.max(
      server.pausedUntil(endpoint, demand, now, server.callers.freeShare(now)),
      statedUntil - now <= this.#longestWait ? statedUntil : -Infinity,
    );
    const outageAt = this.#work?.outageAt ?? Infinity;
    return outageAt > now ? Math.min(time, outageAt) : time;
  }

  turnAt(demand: Demand, now: number): number {
    if (this.#work?.isInOutage) return -Infinity;
    const { server, endpoint } = this.#destination;
    const { callers } = server;
    // The next gap in the limit is for the person who was refused.
    const afterRetries = callers.retries.guessesUntil(now);
    const time = Math.max(server.turnAt(endpoint, now), afterRetries);
    const reservedShare = callers.freeShare(now);
    const { rateLimiter } = this.#limits;
    if (!reservedShare || !rateLimiter) return time;
    return Math.max(time, rateLimiter.readyAt({ ...demand, reservedShare }, now));
  }

  /** A slow answer that is still to come may yet show that the server takes some. */
  #isInOutage(now: number): boolean {
    const work = this.#work;
    if (!work) return false;
    const { inFlight } = this.#destination.endpoint.traffic;
    work.isInOutage ||= now >= work.outageAt && !inFlight.requests;
    return work.isInOutage;
  }
}
