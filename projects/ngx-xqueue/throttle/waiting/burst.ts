/** An attempt that has been in flight for longer, such as a long poll, keeps no later one company. */
const LONGEST_GAP = 1000;

/** Attempts that were in flight to one server together. */
export class Burst {
  wasAccepted = false;
  #inFlight = 0;
  #lastSentAt = -Infinity;

  /** Whether the server has accepted one of them, or still may. */
  get hasHope(): boolean {
    return this.wasAccepted || this.#inFlight > 0;
  }

  isOver(now: number): boolean {
    return !this.#inFlight || now > this.#lastSentAt + LONGEST_GAP;
  }

  onSent(now: number): void {
    this.#inFlight++;
    this.#lastSentAt = now;
  }

  onEnded(isAccepted: boolean): void {
    this.#inFlight--;
    this.wasAccepted ||= isAccepted;
  }
}
