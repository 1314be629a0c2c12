import { ɵbackoff } from 'ngx-xqueue/private';
import type { SubmissionOutcome } from '../submission/submission';
import { hasLaneOfItsOwn, isUnderWay, type Ticket } from '../submission/ticket';
import { isPassingFailure, serverWaitOf } from './passing-failure';

const FIRST_BACKOFF_MS = 1000;

/** One value that autosave has submitted, until it is saved or a newer one takes its place. */
export class Save<T, R> {
  /** When to send it again unasked, on the clock. Finite while it has failed for a passing reason. */
  retryAt = Infinity;
  /** Before this time the server wants no request. */
  #heldUntil = -Infinity;
  #failures = 0;
  /** Later values that may or may not be versions of the same record. */
  #rivals: Ticket[] = [];

  constructor(
    readonly ticket: Ticket<T, R>,
    public outcome: Promise<SubmissionOutcome<R>>,
  ) {}

  /**
   * A rival in the record's own lane is surely a newer version, and may have been applied although
   * it failed. In a lane that records share, only a saved one is reason enough to give this one up.
   */
  get #isOvertaken(): boolean {
    return this.#rivals.some(({ state }) => state === 'saved' || hasLaneOfItsOwn(this.ticket));
  }

  /** Whether there is nothing left to do for it. */
  get isFinished(): boolean {
    const { state, isReplaced } = this.ticket;
    if (state === 'saved' || state === 'skipped') return true;
    return isReplaced && state !== 'halted' && !isUnderWay(this.ticket);
  }

  /** Whether it has failed and must not be sent again, since it might overwrite a newer value. */
  get isOutdated(): boolean {
    return this.#isOvertaken && !isUnderWay(this.ticket);
  }

  /** Whether it was never saved, and another value of its record has been submitted since. */
  get isDisplaced(): boolean {
    const { state } = this.ticket;
    return this.isFinished && state !== 'saved' && state !== 'skipped';
  }

  get hasRetryPlanned(): boolean {
    return this.retryAt < Infinity;
  }

  /** Whether it can go again without landing after a value that might be newer. */
  canResend(now: number): boolean {
    if (now < this.#heldUntil) return false;
    if (this.isFinished || this.isOutdated || isUnderWay(this.ticket)) return false;
    // What waits behind a halt stays behind it.
    return this.ticket.state === 'halted' || !this.#rivals.some(isUnderWay);
  }

  /** Whether `later` has to wait for this one, which its success would make outdated. */
  mustPrecede(later: Save<T, R>): boolean {
    const willBeSent = isUnderWay(this.ticket) || this.hasRetryPlanned;
    return willBeSent && later.ticket.state !== 'halted' && this.#rivals.includes(later.ticket);
  }

  /** The network is back, so a request that is just failing need not wait long. */
  resetBackoff(): void {
    this.#failures = 0;
  }

  addRival(rival: Ticket): void {
    const matters = (ticket: Ticket): boolean => !ticket.isReplaced || isUnderWay(ticket);
    if (!this.#isOvertaken) this.#rivals = [...this.#rivals.filter(matters), rival];
  }

  /** Plans the next try after one that did not save it. */
  planRetry(now: number): void {
    const { state, error } = this.ticket;
    this.#failures++;
    this.#heldUntil = now + serverWaitOf(error);
    const isPassing = state === 'canceled' || isPassingFailure(error);
    const afterBackoff = now + ɵbackoff(this.#failures, FIRST_BACKOFF_MS);
    this.retryAt = isPassing ? Math.max(afterBackoff, this.#heldUntil) : Infinity;
  }

  resend(): void {
    this.retryAt = Infinity;
    this.outcome = this.ticket.issuer.resend(this.ticket);
  }
}
