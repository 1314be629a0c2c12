/** What refusals have done to a queue, a server or an endpoint. Times are on the queue's clock. */
export class Hold {
  /** Nothing is sent before this. */
  until = -Infinity;
  /** Before this, requests fail without being sent. */
  failUntil = -Infinity;
  /** When the last wait that was longer than `maxHold` ends. */
  closedUntil = -Infinity;
  /** How many bursts in a row were refused, with nothing accepted in between. */
  streak = 0;
  /** When the first of those was refused, and the last. */
  firstRefusedAt = -Infinity;
  lastRefusedAt = -Infinity;

  onRefused(now: number): void {
    if (!this.streak) this.firstRefusedAt = now;
    this.streak++;
    this.lastRefusedAt = now;
  }

  /** For how long every request had been refused at this time. */
  refusedFor(time: number): number {
    return this.streak ? time - this.firstRefusedAt : 0;
  }

  /** The server asks for a wait that is too long. After `maxHold`, a request may try again. */
  close(now: number, wait: number, maxHold: number): void {
    this.closedUntil = now + wait;
    this.failUntil = now + maxHold;
  }
}
