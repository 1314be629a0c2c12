import { oneAtATime } from '../feedback/endpoint';
import type { Burst } from './burst';

/** A bucket may have room again this soon. */
export const FIRST_RETRY = 250;

/** Windows are made of whole seconds, so later tries are too: after 1, 2, 3, 5, 8, 12 s and so on. */
const SECOND = 1000;
const GROWTH = 1.5;

/**
 * The foreground requests that one server has refused, and that wait to be sent again. One goes first
 * and finds out, so that they do not all come back at once. Each that is accepted lets two go.
 */
export class RetryLine {
  /** When the next may go, of those that were named no wait. */
  nextAt = -Infinity;
  /** When the last of them was accepted. */
  progressAt = -Infinity;
  /** Whether one waited as long as a 503 told it to, and got another, with none accepted meanwhile. */
  isInOutage = false;
  /** Each member, and whether the server named it no wait. */
  readonly #members = new Map<object, boolean>();
  /** Since the line was last empty: the bursts that members came from, and whether one got through. */
  readonly #bursts = new Set<Burst>();
  #hasMoved = false;
  #guessing = 0;
  #stalledSince: number | undefined;
  #width = 1;
  #inFlight = 0;
  #lastSentAt = -Infinity;

  /** Until when others leave the server to a member that has to find a gap in its limit by trying. */
  guessesUntil(now: number): number {
    return this.#guessing
      ? oneAtATime(1, now)
      : Math.min(this.#lastSentAt + FIRST_RETRY, oneAtATime(this.#inFlight, now));
  }

  /** Whether the server takes some of what the members send, and so has a limit. */
  get showsLimit(): boolean {
    return this.#hasMoved || [...this.#bursts].some((burst) => burst.wasAccepted);
  }

  /** As `Limit.readyAt`, for one whose own wait is over. */
  get turnAt(): number {
    return oneAtATime(+(this.#inFlight >= this.#width), this.#lastSentAt);
  }

  join(member: object, isGuessing: boolean, burst: Burst, now: number): void {
    this.#bursts.add(burst);
    this.#guessing += +isGuessing - +!!this.#members.get(member);
    this.#members.set(member, isGuessing);
    if (isGuessing) this.#stalledSince ??= now;
  }

  leave(member: object): void {
    this.#guessing -= +!!this.#members.get(member);
    if (!this.#members.delete(member) || this.#members.size) return;
    this.#width = 1;
    this.#bursts.clear();
    this.#hasMoved = false;
    this.#endStall();
  }

  /** A member is sent. Its answer may take long, and no longer depends on a gap. */
  onSent(member: object, now: number): void {
    this.#guessing -= +!!this.#members.get(member);
    this.#members.set(member, false);
    this.#inFlight++;
    this.#lastSentAt = now;
  }

  onEnded(): void {
    this.#inFlight--;
  }

  onAccepted(now: number): void {
    this.progressAt = now;
    this.#hasMoved = true;
    this.#width++;
    this.#endStall();
  }

  onRefused(isGuessing: boolean, now: number): void {
    this.#width = 1;
    if (!isGuessing) return;
    this.#stalledSince ??= now;
    const age = now - this.#stalledSince;
    const seconds = Math.max(1, Math.ceil(Math.floor(age / SECOND) * GROWTH));
    this.nextAt = this.#stalledSince + (age < FIRST_RETRY ? FIRST_RETRY : seconds * SECOND);
  }

  #endStall(): void {
    this.#stalledSince = undefined;
    this.nextAt = -Infinity;
    this.isInOutage = false;
  }
}
