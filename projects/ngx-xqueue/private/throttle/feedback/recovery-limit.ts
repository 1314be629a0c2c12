import type { ɵDemand, ɵLimit } from 'ngx-xqueue/private';
import { PROBE_PATIENCE } from './quota-limit';

/** After a refusal: one request at a time, and one more at once for each that is accepted. */
export class RecoveryLimit implements ɵLimit {
  /** How many more may be sent now. */
  #credit = Infinity;
  #lastSentAt = -Infinity;

  readyAt(_: ɵDemand, now: number): number {
    return this.#credit > 0 ? now : this.#lastSentAt + PROBE_PATIENCE;
  }

  sent(now: number): void {
    this.#credit = Math.max(0, this.#credit - 1);
    this.#lastSentAt = now;
  }

  refused(): void {
    this.#credit = 1;
  }

  /** A request sent since the last refusal has ended. With nothing behind it, recovery is over. */
  ended(wasAccepted: boolean, hasBacklog: boolean): void {
    this.#credit += wasAccepted ? (hasBacklog ? 2 : Infinity) : 1;
  }
}
