import type { Flight } from '../feedback/endpoint';
import type { ServerFeedback } from '../feedback/read-feedback';
import type { Server } from '../feedback/server';
import type { HttpRetryOptions } from '../throttle-options';
import { RETRIES } from './retry-policy';

/** Counts one request's attempts, and knows whether it has another. */
export class Tries {
  /** Whether it waits to be sent again after a transient failure. */
  #hasFailed = false;
  #isRetryInFlight = false;
  #isForbidden = false;
  #attempts = 0;
  #refusals = 0;
  #firstRefusedAt = Infinity;
  readonly #server: Server;
  /** `undefined` where refusals are bounded by time, and not by their number. */
  readonly #retries: number | undefined;

  constructor(
    server: Server,
    { retry, adaptive }: { retry?: HttpRetryOptions; adaptive?: boolean },
  ) {
    this.#server = server;
    this.#retries = retry?.retries ?? (adaptive ? undefined : RETRIES);
  }

  /** Whether it has failed, and as many probes of the outage have failed since as it has retries. */
  get isSpentByOutage(): boolean {
    return this.#hasFailed && this.#hasOutageOutlasted;
  }

  /** When it may go, as far as an outage decides that. */
  get readyAt(): number {
    return this.#hasFailed && !this.#hasOutageOutlasted ? this.#server.failures.readyAt : -Infinity;
  }

  onSent(now: number): void {
    this.#attempts++;
    this.#isRetryInFlight = this.#hasFailed;
    this.#hasFailed = false;
    if (this.#isRetryInFlight) this.#server.failures.onRetrySent(now);
  }

  onEnded(feedback: ServerFeedback | undefined, now: number): void {
    const { failures } = this.#server;
    const isAnswered = !!feedback && feedback.status < 500;
    if (isAnswered) failures.onAnswered();
    if (this.#isRetryInFlight) failures.onRetryEnded(!isAnswered, now);
    this.#isRetryInFlight = false;
    this.#isForbidden = !!feedback?.forbidsRetry;
    if (feedback?.isThrottled) {
      this.#refusals++;
      this.#firstRefusedAt = Math.min(this.#firstRefusedAt, now);
    } else if (feedback && this.#refusals) {
      this.#server.recoveredAt = now;
    }
  }

  /** It goes back to wait after a transient failure. */
  onFailed(now: number): void {
    this.#hasFailed = true;
    if (this.#attempts - this.#refusals === 1) this.#server.failures.onFailed(now);
  }

  /** Whether it has another try after a transient failure. */
  hasOneAfterFailure(now: number): boolean {
    if (this.#isForbidden) return false;
    if (this.#hasOutageOutlasted && this.#server.failures.goesOn(now)) return false;
    const used = this.#retries === undefined ? this.#attempts - this.#refusals : this.#attempts;
    return used <= (this.#retries ?? RETRIES);
  }

  /** The same after a refusal, where it may go on for `longest` with no refused request getting through. */
  hasOneAfterRefusal({ sentAt }: Flight, longest: number): boolean {
    if (this.#isForbidden) return false;
    if (this.#retries !== undefined) return this.#attempts <= this.#retries;
    return sentAt < Math.max(this.#firstRefusedAt, this.#server.recoveredAt) + longest;
  }

  get #hasOutageOutlasted(): boolean {
    return this.#server.failures.probes >= (this.#retries ?? RETRIES);
  }
}
