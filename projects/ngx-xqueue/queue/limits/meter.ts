import type { RateLimit } from './rate-limit';
import {
  createUsage,
  fillBuckets,
  fitsAt,
  forget,
  giveBack,
  spanOf,
  spend,
  type Spending,
  withoutReserve,
} from './usage';

/** History that only an earlier limit needs is kept as about this many spendings. */
const COARSE_SPENDINGS = 256;

/** What has been spent in one unit, against the rate limits of that unit. */
export class Meter {
  usage = createUsage();
  limits: readonly RateLimit[] = [];
  /** How long history is kept: the longest that any of the limits so far needed. */
  longestSpan = 0;
  #span = 0;
  /** The last bucket at each index. It goes on counting, so that it can come back in O(1). */
  readonly #buckets: RateLimit[] = [];
  #coarsenAt = 2 * COARSE_SPENDINGS;

  /** Replaces the limits, and counts against them what was spent under the old ones. */
  setLimits(limits: readonly RateLimit[], now: number): void {
    const { log, fullAt } = this.usage;
    limits.forEach((limit, i) => {
      if (!limit.burst) return;
      const old = this.#buckets[i];
      const debt = old && (Math.max(0, fullAt[i] - now || 0) * old.limit) / old.interval;
      const replayed: number[] = [];
      if (old) fillBuckets(replayed, [limit], debt, now);
      else
        log.forEach(({ at, total }, j) =>
          fillBuckets(replayed, [limit], total - (log[j - 1]?.total ?? 0), at),
        );
      fullAt[i] = replayed[0] ?? now;
      this.#buckets[i] = limit;
    });
    this.limits = limits;
    this.#span = spanOf(limits);
    this.longestSpan = Math.max(this.longestSpan, this.#span);
  }

  /** When `amount` fits beside `held`, without touching the reserved share. */
  fitsAt(amount: number, held: number, reservedShare: number): number {
    const limits = reservedShare
      ? this.limits.map((limit) => withoutReserve(limit, reservedShare, amount))
      : this.limits;
    return fitsAt(this.usage, limits, amount + held);
  }

  spend(amount: number, at: number): Spending {
    forget(this.usage, at - this.longestSpan);
    if (this.usage.log.length > this.#coarsenAt) this.#coarsen(at - this.#span);
    return spend(this.usage, this.#buckets, amount, at);
  }

  giveBack(spending: Spending, amount: number): void {
    giveBack(this.usage, this.#buckets, spending, amount);
  }

  /** Merges neighbouring spendings up to `time` into the later one, which errs on the safe side. */
  #coarsen(time: number): void {
    const { log } = this.usage;
    const sliceOf = (i: number): number =>
      Math.floor((log[i].at / this.longestSpan) * COARSE_SPENDINGS);
    this.usage.log = log.filter((_, i) => !(log[i + 1]?.at <= time) || sliceOf(i) < sliceOf(i + 1));
    this.#coarsenAt = 2 * Math.max(this.usage.log.length, COARSE_SPENDINGS);
  }
}
