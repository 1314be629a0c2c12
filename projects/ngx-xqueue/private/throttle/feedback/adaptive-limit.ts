import type { ɵLimit } from 'ngx-xqueue/private';

/** Lets the pace make up for late timers, which would otherwise cap it. */
const CATCH_UP = 10;

/**
 * Spaces requests evenly, starting at 10 a second. Each success adds one a second until the first
 * refusal, and 1% after it. Each refusal halves the rate, down to one a minute.
 */
export class AdaptiveLimit implements ɵLimit {
  #perSecond = 10;
  #wasRefused = false;
  #nextAt = -Infinity;

  readyAt(): number {
    return this.#nextAt;
  }

  sent(cost: number, now: number): void {
    const from = now - this.#nextAt > CATCH_UP ? now : Math.min(now, this.#nextAt);
    this.#nextAt = from + (cost * 1000) / this.#perSecond;
  }

  /** Only for a success with requests waiting: light traffic proves nothing of a higher rate. */
  accepted(): void {
    this.#perSecond = Math.min(
      10_000,
      this.#perSecond + (this.#wasRefused ? this.#perSecond / 100 : 1),
    );
  }

  refused(): void {
    this.#wasRefused = true;
    this.#perSecond = Math.max(1 / 60, this.#perSecond / 2);
  }
}
