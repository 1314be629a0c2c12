import type { Author } from '../../angular/owner/owner';

/**
 * Whether a value is safe once `write` has been called: stored, with its author and its place in the
 * order. Of an app's own action that is `unknown` before its first call, and may be only `likely`.
 */
export type Durability = 'certain' | 'likely' | 'unknown' | 'none';

/** Where a submission's values go, and what that guarantees. */
export interface Destination<T, R = unknown> {
  readonly durability: Durability;
  /** Equal for the destinations that one piece of the app's code makes. */
  readonly origin: string;
  write(value: T, author: Author, signal: AbortSignal): Write<R>;
}

/** One call of `Destination.write`. */
export interface Write<R = unknown> {
  /** `R`, a promise of it, or an Observable whose last value it is. */
  readonly result: R | object;
  /** Whether the lane's next value may be written before this one has ended, as the page goes. */
  keepsOrder(isClosing: boolean): boolean;
}
