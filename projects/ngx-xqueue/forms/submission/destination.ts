import type { Author } from '../../angular/owner/owner';

/** Where a submission's values go, and what that guarantees. */
export interface Destination<T, R = unknown> {
  /** Whether a value is safe once `write` is called: stored, with its author and its place in order. */
  readonly isDurable: boolean;
  /** Equal for the destinations that one piece of the app's code makes. */
  readonly origin: string;
  /** Gives `R`, a promise of it, or an Observable whose last value it is. */
  write(value: T, author: Author, signal: AbortSignal): R | object;
}
