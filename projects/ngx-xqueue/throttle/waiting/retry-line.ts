import { oneAtATime } from '../feedback/endpoint';

/** A bucket may have room again this soon. */
export const FIRST_RETRY = 250;

/** Windows are made of whole seconds, so later tries are too: after 1, 2, 3, 5, 8, 12 s and so on. */
const SECOND = 1000;
const GROWTH = 1.5;

/**
 * The refused requests that people wait for at one server. One goes first and finds out, so that they
 * do not all come back at once. Each that is accepted lets two go.
 */
export class RetryLine {
  readonly members = new Set<object>();
  /** When the next may go, of those that were named no wait. */
  nextAt = -Infinity;
  /** Until when other work leaves the next gap in the limit to them. */
  rightOfWayUntil = -Infinity;
  #stalledSince: number | undefined;
  #width = 1;
  #inFlight = 0;
  #lastSentAt = -Infinity;

  /** As `Limit.readyAt`, for one whose own wait is over. */
  get turnAt(): number {
    return oneAtATime(+(this.#inFlight >= this.#width), this.#lastSentAt);
  }

  leave(member: object): void {
    if (!this.members.delete(member) || this.members.size) return;
    this.#width = 1;
    this.rightOfWayUntil = -Infinity;
    this.#endStall();
  }

  onSent(now: number): void {
    this.#inFlight++;
    this.#lastSentAt = now;
  }

  onEnded(isAccepted: boolean): void {
    this.#inFlight--;
    if (!isAccepted) return;
    this.#width++;
    this.#endStall();
  }

  /** The limit has refused one. If it named no wait, the next try is up to this line. */
  onRefused(isRetry: boolean, isGuessing: boolean, now: number): void {
    if (isRetry) this.#width = 1;
    if (!isGuessing) return;
    if (!this.members.size) this.#endStall();
    this.#stalledSince ??= now;
    if (!isRetry) return;
    const age = now - this.#stalledSince;
    const seconds = Math.max(1, Math.ceil(Math.floor(age / SECOND) * GROWTH));
    this.nextAt = this.#stalledSince + (age < FIRST_RETRY ? FIRST_RETRY : seconds * SECOND);
  }

  #endStall(): void {
    this.#stalledSince = undefined;
    this.nextAt = -Infinity;
  }
}
