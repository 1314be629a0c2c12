/** At most `limit` of cost in any span of `interval` milliseconds. */
export interface RateLimit {
  /** How much may start in one interval: a finite number above 0. */
  readonly limit: number;
  /** The length of the sliding window in milliseconds: a finite number above 0. */
  readonly interval: number;
  /** Makes it a bucket that refills at `limit / interval` and lets this much go at once. */
  readonly burst?: number;
  /** What a start takes of it: the task's `cost`, or 1 whatever that is. Default: `'cost'`. */
  readonly unit?: 'cost' | 'requests';
}
