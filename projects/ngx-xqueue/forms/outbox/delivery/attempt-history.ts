import type { HttpResponseBase } from '@angular/common/http';
import type { StoredEntry } from '../storage/format';

/** How often a 409 is tried when no earlier attempt is known to be running. */
const CONFLICT_ATTEMPTS = 5;

/** What this tab remembers of its attempts to deliver one entry under one idempotency key. */
export class AttemptHistory {
  /** Failures since the app last asked for an attempt. They lengthen the backoff. */
  failures = 0;
  /** Until when, on the outbox's clock, the server may be working on an unanswered attempt. */
  mayRunUntil = -Infinity;
  /** Whether the app has asked for an attempt since the last one began. */
  wasRetryAsked = false;
  /** The answer by which the server took the entry, so that nothing after it makes it go again. */
  accepted: HttpResponseBase | undefined;
  /** Whether `onDelivered` has run to its end. */
  wasAppTold = false;
  /** How many attempts were given up for taking too long. */
  cutOffs = 0;
  readonly #headers: string;
  #conflicts = 0;
  #takenHoldEnd: number | undefined;

  constructor(headers: StoredEntry['headers']) {
    this.#headers = JSON.stringify(headers);
  }

  /** Whether an attempt has had no answer from the server itself. */
  get mayBeApplied(): boolean {
    return this.mayRunUntil > -Infinity;
  }

  /** `false` once the entry has a new key. */
  isAbout(headers: StoredEntry['headers']): boolean {
    return this.#headers === JSON.stringify(headers);
  }

  /** Whether a 409 to an attempt that begins `now` may only mean that an earlier one still runs. */
  excusesConflict(now: number): boolean {
    return now < this.mayRunUntil || this.#conflicts + 1 < CONFLICT_ATTEMPTS;
  }

  noteFailure(status: number): void {
    this.failures++;
    if (status === 409 || status === 412) this.#conflicts++;
  }

  /** The milliseconds left of a wait that the server asked of any tab. Gives each wait only once. */
  takeHold(hold: StoredEntry['hold']): number {
    const now = Date.now();
    if (!hold || hold.until === this.#takenHoldEnd) return 0;
    this.#takenHoldEnd = hold.until;
    return hold.from <= now && now < hold.until ? hold.until - now : 0;
  }

  startAfresh(): void {
    this.failures = 0;
    this.wasRetryAsked = true;
    this.#conflicts = 0;
    this.#takenHoldEnd = undefined;
  }
}
