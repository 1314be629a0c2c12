import { backoff } from '../../util/backoff';
import { oneAtATime } from './endpoint';

/** So many requests that fail in a row, with no answer between, are more than bad luck. */
const SEVERAL = 6;

/** The wait after a probe that failed doubles from the first to the longest. */
const PROBE_WAIT = { first: 500, longest: 4000 };

/** Failures this far apart are not one outage. */
const OUTAGE_GAP = 30_000;

/**
 * While a server gives only transient failures, its retries go one at a time. Each such probe stands
 * for a retry of every request that waits, so they all end as soon as one would.
 */
export class TransientFailures {
  /** How many probes have failed in this outage. */
  probes = 0;
  #requests = 0;
  #failedAt = -Infinity;
  #nextAt = -Infinity;
  #inFlight = 0;
  #lastSentAt = -Infinity;

  get isOutage(): boolean {
    return this.#requests >= SEVERAL;
  }

  /** As `Limit.readyAt`, for a retry. */
  get readyAt(): number {
    if (!this.isOutage) return -Infinity;
    return Math.max(this.#nextAt, oneAtATime(this.#inFlight, this.#lastSentAt));
  }

  goesOn(now: number): boolean {
    return this.isOutage && now <= this.#failedAt + OUTAGE_GAP;
  }

  /** A request's first attempt has failed. */
  onFailed(now: number): void {
    if (now > this.#failedAt + OUTAGE_GAP) this.onAnswered();
    this.#requests++;
    this.#failedAt = now;
  }

  onRetrySent(now: number): void {
    this.#inFlight++;
    this.#lastSentAt = now;
  }

  onRetryEnded(hasFailed: boolean, now: number): void {
    this.#inFlight--;
    if (!hasFailed || !this.isOutage) return;
    this.probes++;
    this.#failedAt = now;
    this.#nextAt = now + backoff(this.probes, PROBE_WAIT.first, PROBE_WAIT.longest);
  }

  /** The server works. */
  onAnswered(): void {
    this.probes = 0;
    this.#requests = 0;
    this.#nextAt = -Infinity;
  }
}
