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
