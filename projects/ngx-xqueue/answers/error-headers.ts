import { createHeaderReader, type HeaderReader } from './header-reader';

/** The `headers` of an error, from whichever client. */
export interface ErrorHeaders {
  get?(name: string): string | null;
  keys?(): Iterable<string>;
}

/** Asked for by name where headers cannot be listed, as those of a `RateLimitError`. */
const RETRY_HEADERS = [
  'Retry-After',
  'Retry-After-Ms',
  'Date',
  'X-Should-Retry',
  'Stripe-Should-Retry',
];

/** Reads what an error's headers say about trying again. */
export function readErrorHeaders(headers: ErrorHeaders | undefined): HeaderReader {
  // The keys of an array are numbers.
  const names = Array.from(headers?.keys?.() ?? RETRY_HEADERS, String);
  return createHeaderReader(names, (name) => String(headers?.get?.(name) ?? ''));
}
