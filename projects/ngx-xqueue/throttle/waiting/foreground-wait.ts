import type { Demand } from '../../queue/port/limit';
import type { Destination } from '../feedback/destinations';
import type { ServerFeedback } from '../feedback/read-feedback';
import type { Burst } from './burst';
import { FIRST_RETRY } from './retry-line';

/** A read that got a 429 with no wait, and has no other reason to hope, is tried once after this long. */
const SPARE_TRY_AFTER = 1000;

/** With no retry accepted for this long, 503 is an outage. The caller then knows it within 3 s. */
const OUTAGE_AFTER = 1500;

/** One that was refused again steps back by this much, so that another is the next to try. */
const STEP_BACK = 20;

interface Refusal {
  readonly status: number;
  readonly at: number;
  /** The wait that the server named, or 0. */
  readonly wait: number;
  readonly isFirst: boolean;
}

/** How a request waits that a person waits for: only on evidence, and never past its deadline. */
export class ForegroundWait {
  readonly deadline: number;
  readonly #destination: Destination;
  readonly #madeAt: number;
  readonly #isRead: boolean;
  #refusal: Refusal | undefined;
  /** The burst in which it was first refused. */
  #firstBurst: Burst | undefined;
  #notBefore = -Infinity;
  #isRetryInFlight = false;

  constructor(destination: Destination, madeAt: number, patience: number, isRead: boolean) {
    this.deadline = madeAt + patience;
    this.#destination = destination;
    this.#madeAt = madeAt;
    this.#isRead = isRead;
  }

  /** Whether it was refused, and cannot be sent again within its patience. */
  get hasGivenUp(): boolean {
    const refusal = this.#refusal;
    if (!refusal) return false;
    const { server, endpoint } = this.#destination;
    const tryAt = this.#nextTryAt(refusal);
    if (tryAt === Infinity || Math.max(tryAt, server.statedUntil(endpoint)) > this.deadline) {
      return true;
    }
    if (refusal.status !== 503) return false;
    const { isInOutage, progressAt } = server.callers.retries;
    return refusal.wait ? isInOutage : tryAt > Math.max(this.#madeAt, progressAt) + OUTAGE_AFTER;
  }

  /** A wait that ends too late is not begun: the request is sent, and the server decides. */
  pausedUntil(demand: Demand, now: number): number {
    if (this.hasGivenUp) return -Infinity;
    const { server, endpoint } = this.#destination;
    const known = Math.max(
      server.statedUntil(endpoint),
      server.quotas.knownReadyAt(endpoint, demand, this.#madeAt, now),
    );
    const tryAt = this.#refusal ? this.#nextTryAt(this.#refusal) : -Infinity;
    return Math.max(tryAt, known <= this.deadline ? known : -Infinity);
  }

  /** When it is its turn among those that were refused. */
  turnAt(): number {
    if (!this.#refusal || this.hasGivenUp) return -Infinity;
    return Math.min(this.#destination.server.callers.retries.turnAt, this.deadline);
  }

  /** It goes back to wait, after a refusal or another failure. */
  onWaiting(): void {
    const refusal = this.#refusal;
    const { retries } = this.#destination.server.callers;
    if (refusal) retries.join(this, !refusal.wait, this.#firstBurst!, refusal.at);
  }

  onSent(now: number): void {
    this.#isRetryInFlight = !!this.#refusal;
    if (this.#isRetryInFlight) this.#destination.server.callers.retries.onSent(this, now);
  }

  onEnded(feedback: ServerFeedback | undefined, burst: Burst, now: number): void {
    const line = this.#destination.server.callers.retries;
    const previous = this.#refusal;
    if (this.#isRetryInFlight) line.onEnded();
    this.#isRetryInFlight = false;
    this.#refusal = undefined;
    if (!feedback?.isThrottled) {
      if (feedback && previous) line.onAccepted(now);
      return;
    }
    const { status } = feedback;
    const wait = feedback.retryAfter ?? feedback.exhaustedFor;
    this.#refusal = { status, at: now, wait, isFirst: !this.#firstBurst };
    this.#firstBurst ??= burst;
    this.#notBefore = now + FIRST_RETRY;
    if (!previous) return;
    line.onRefused(!wait, now);
    this.#notBefore = line.nextAt + STEP_BACK;
    if (status === 503 && previous.wait && line.progressAt < previous.at) line.isInOutage = true;
  }

  leave(): void {
    this.#destination.server.callers.retries.leave(this);
  }

  /** `Infinity` if nothing suggests that another try would fare better. */
  #nextTryAt({ status, at, wait, isFirst }: Refusal): number {
    if (wait) return at + wait;
    const { retries, bulk } = this.#destination.server.callers;
    // A server that takes the app's other requests has a limit. Else it may be a lock, or an outage.
    const isLimit = this.#firstBurst!.hasHope || retries.showsLimit || bulk > 0;
    if (isLimit) return Math.max(this.#notBefore, retries.nextAt);
    return isFirst && this.#isRead && status === 429 ? at + SPARE_TRY_AFTER : Infinity;
  }
}
