import type { Author } from '../../angular/owner/owner';

/** Where a submission's values go, and what that guarantees. */
export interface Destination<T, R = unknown> {
  /** Whether a value is safe once `write` is called: stored, with its author and its place in order. */
  readonly isDurable: boolean;
  /** Gives `R`, a promise of it, or an Observable whose last value it is. */
  write(value: T, author: Author, signal: AbortSignal): R | object;
  /** For a durable one: how the server has refused what was stored with this result. Reactive. */
  refusalOf?(result: R): unknown;
  /** Gives that up, since a correction has been stored. */
  withdraw?(result: R): void;
}
