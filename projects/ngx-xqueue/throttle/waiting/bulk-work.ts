/** A limiter that counts by the second has let a request through by then. */
const OUTAGE_AFTER = 1200;

let count = 0;

/** How one piece of bulk work has fared at one server. It tells an outage from a limit. */
export class BulkWork {
  readonly id: number;
  /** Whether it gets only 503. Its requests are then sent once each, and wait for nothing. */
  isInOutage = false;
  #wasAccepted = false;
  #unavailableSince = Infinity;

  constructor() {
    count++;
    this.id = count;
  }

  /** When its 503s will be taken for an outage, unless a request is accepted first. */
  get outageAt(): number {
    return this.#wasAccepted ? Infinity : this.#unavailableSince + OUTAGE_AFTER;
  }

  onAccepted(): void {
    this.#wasAccepted = true;
    this.isInOutage = false;
  }

  /** A request got a 503 that names no wait. */
  onUnavailable(now: number): void {
    this.#unavailableSince = Math.min(this.#unavailableSince, now);
  }
}
