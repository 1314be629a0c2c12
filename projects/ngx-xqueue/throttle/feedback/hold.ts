/** What refusals have done to a queue, a server or an endpoint. Times are on the queue's clock. */
export class Hold {
  /** Nothing is sent before this. */
  until = -Infinity;
  /** Before this, requests fail without being sent. */
  failUntil = -Infinity;
  /** When the last wait that was longer than `maxHold` ends. */
  closedUntil = -Infinity;
  /** When the wait that the server itself named ends, however long. `until` may be a guess. */
  statedUntil = -Infinity;
  #statedAt = -Infinity;
  /** How many bursts in a row were refused, with nothing accepted in between. */
  streak = 0;
  /** When the first of those was refused, and the last. */
  firstRefusedAt = -Infinity;
  lastRefusedAt = -Infinity;

  /** Only an endpoint's hold has a name. */
  constructor(readonly endpoint?: string) {}

  onRefused(now: number): void {
    if (!this.streak) this.firstRefusedAt = now;
    this.streak++;
    this.lastRefusedAt = now;
  }

  /** The server has named a wait. */
  state(now: number, wait: number): void {
    this.statedUntil = Math.max(this.statedUntil, now + wait);
    this.#statedAt = now;
  }

  /** A request that went after the wait was named, and got through, shows that it is over. */
  onAccepted(sentAt: number): void {
    if (sentAt > this.#statedAt) this.statedUntil = -Infinity;
  }

  /** This much time has passed that the queue's clock did not count. */
  skip(milliseconds: number): void {
    this.until -= milliseconds;
    this.failUntil -= milliseconds;
    this.closedUntil -= milliseconds;
    this.statedUntil -= milliseconds;
  }

  /** Since when every request has been refused, or `Infinity`. */
  get refusedSince(): number {
    return this.streak ? this.firstRefusedAt : Infinity;
  }

  /** The server asks for a wait that is too long. After `maxHold`, a request may try again. */
  close(now: number, wait: number, maxHold: number): void {
    this.closedUntil = now + wait;
    this.failUntil = now + maxHold;
  }
}
