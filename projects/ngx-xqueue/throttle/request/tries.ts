import type { ServerFeedback } from '../feedback/read-feedback';
import type { TransientFailures } from '../feedback/transient-failures';
import { RETRIES } from './retry-policy';

/** Counts one request's attempts, and knows whether it has another. */
export class Tries {
  attempts = 0;
  /** Whether it waits to be sent again after a transient failure. */
  #hasFailed = false;
  #isRetryInFlight = false;
  #isForbidden = false;
  #refusals = 0;
  readonly #failures: TransientFailures;
  readonly #retries: number | undefined;

  constructor(failures: TransientFailures, retries: number | undefined) {
    this.#failures = failures;
    this.#retries = retries;
  }

  /** Whether it has failed, and as many probes of the outage have failed since as it has retries. */
  get isSpentByOutage(): boolean {
    return this.#hasFailed && this.#hasOutageOutlasted;
  }

  /** When it may go, as far as an outage decides that. */
  get readyAt(): number {
    return this.#hasFailed ? this.#failures.readyAt : -Infinity;
  }

  onSent(now: number): void {
    this.attempts++;
    this.#isRetryInFlight = this.#hasFailed;
    this.#hasFailed = false;
    if (this.#isRetryInFlight) this.#failures.onRetrySent(now);
  }

  onEnded(feedback: ServerFeedback | undefined, now: number): void {
    const isAnswered = !!feedback?.status && feedback.status < 500;
    if (isAnswered) this.#failures.onAnswered();
    if (this.#isRetryInFlight) this.#failures.onRetryEnded(!isAnswered, now);
    this.#isRetryInFlight = false;
    this.#isForbidden = !!feedback?.forbidsRetry;
    this.#refusals += +!!feedback?.isThrottled;
  }

  /** It goes back to wait after a transient failure. */
  onFailed(now: number): void {
    this.#hasFailed = true;
    if (this.attempts - this.#refusals === 1) this.#failures.onFailed(now);
  }

  /** Whether it has another try after a transient failure. */
  hasOneAfterFailure(now: number): boolean {
    if (this.#isForbidden || (this.#hasOutageOutlasted && this.#failures.goesOn(now))) return false;
    const used = this.#retries === undefined ? this.attempts - this.#refusals : this.attempts;
    return used <= (this.#retries ?? RETRIES);
  }

  /** The same after a refusal. Unless the app has given a number, only time may bound those. */
  hasOneAfterRefusal(isBoundByTime: boolean): boolean {
    const retries = this.#retries ?? (isBoundByTime ? Infinity : RETRIES);
    return !this.#isForbidden && this.attempts <= retries;
  }

  get #hasOutageOutlasted(): boolean {
    return this.#failures.probes >= (this.#retries ?? RETRIES);
  }
}
