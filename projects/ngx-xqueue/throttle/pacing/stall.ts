import { backoff } from '../../util/backoff';
import type { Flight } from '../feedback/endpoint';
import { ROUNDING } from '../headers/rounding';

/** The lengths that servers give their windows. A silent server is tried again after each. */
const USUAL_WINDOWS = [250, 1000, 2000, 3000, 5000, 10_000, 30_000, 60_000];

/** By how many milliseconds the network may delay one request more than another. */
export const JITTER = 60;

/** Tries that follow no window are this far apart at first, and at most. */
const RANDOM_WAIT = { first: 500, longest: 5000 };

/** From a refusal until a request is accepted again. */
export class Stall {
  /** How many bursts were refused. After the first, each is a single request. */
  tries = 0;
  /** When the last of them was refused, and how many requests were in flight then. */
  triedAt = 0;
  inFlight = 0;
  /** How many requests were refused in all. */
  refusals = 0;
  /** The server is known to have refused until this time. */
  refusedUntil = 0;
  /** Whether the server said for how long. */
  wasAnnounced = false;

  constructor(readonly since: number) {}

  onRefused({ sentAt, endedAt }: Flight, inFlight: number, retryAfter: number): void {
    this.tries++;
    this.wasAnnounced = retryAfter > 0;
    this.triedAt = endedAt;
    this.inFlight = inFlight;
    this.refusedUntil = Math.max(sentAt, endedAt + retryAfter - ROUNDING);
  }

  /** A wait that keeps clients which were refused together from coming back together. */
  waitAtRandom(): number {
    return backoff(this.tries, RANDOM_WAIT.first, RANDOM_WAIT.longest);
  }

  /**
   * The wait until the next usual window that began at `startedAt` is over. In case that start is
   * wrong, it grows no faster than the stall does, from `longestAtFirst`.
   */
  waitForWindow(startedAt: number, longestAtFirst: number): number {
    const age = this.triedAt - startedAt;
    const window = USUAL_WINDOWS.find((length) => length > age + JITTER) ?? Infinity;
    const longest = Math.max(longestAtFirst, 3 * (this.triedAt - this.since));
    return Math.min(window + JITTER - age, longest);
  }
}
