import type { Wait } from './parse-time';

/** What a server says is left of one of its limits. */
export interface Quota {
  /** How much is left, with this response's request counted. */
  remaining: number;
  /** Milliseconds from this response until there is more. */
  resetIn: number;
  /** Tells several limits apart. */
  policy?: string;
  /** What a request takes from `remaining`: its `cost`, or 1. Default: `'cost'`. */
  unit?: 'cost' | 'requests';
  /** The whole quota. It tells limits apart too, and `reserve` keeps its share of it. */
  limit?: number;
  /** Whether it refills all the while, to be at `limit` after `resetIn`. Default: `false`. */
  refills?: boolean;
}

/** A quota as it was read. Without `unit`, the server has not said what it counts. */
export interface ReportedQuota extends Quota {
  /** The length of its window in milliseconds, if the server states it. */
  window?: number;
  clock?: Wait['clock'];
  /** The server gave no reset that can be trusted, so `resetIn` is only when to try again. */
  isGuess?: boolean;
}
