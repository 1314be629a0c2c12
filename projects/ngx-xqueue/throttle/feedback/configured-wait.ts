import type { LimitContext } from '../../queue/port/limit';

/** Tells how long the configured windows keep the next request waiting, wherever they are kept. */
export class ConfiguredWait {
  readonly #limits: LimitContext;
  /** The requests within the longest window, the oldest first. */
  #sent: { cost: number; at: number }[] = [];

  constructor(limits: LimitContext) {
    this.#limits = limits;
  }

  onSent(cost: number, at: number): void {
    const { longestWindow } = this.#limits;
    if (!longestWindow) return;
    const middle = this.#sent.length >> 1;
    if (this.#sent[middle]?.at < at - longestWindow) this.#sent = this.#sent.slice(middle + 1);
    this.#sent.push({ cost, at });
  }

  /** In milliseconds from `now`, or 0. */
  at(now: number): number {
    const waits = this.#limits.rateLimits.map(({ limit, interval, burst, unit }) => {
      let used = 0;
      for (let i = this.#sent.length - 1; i >= 0; i--) {
        const { cost, at } = this.#sent[i];
        used += unit === 'requests' ? 1 : cost;
        if (used >= (burst ?? limit)) return at + (burst ? interval / limit : interval) - now;
      }
      return 0;
    });
    return Math.max(0, ...waits);
  }
}
