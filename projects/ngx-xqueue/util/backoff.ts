// When the next try is, for all that tries again.

/** A server that asks for longer is asked again after this long. */
export const LONGEST_NAMED_WAIT = 3_600_000;

/** `first`, doubled with each attempt up to `most`, less up to half of it at random. */
export function backoff(attempt: number, first = 250, most = 30_000): number {
  return Math.min(first * 2 ** (attempt - 1), most) * (1 - Math.random() / 2);
}

/** The backoff after so many `failures`, or the wait that the server has named if that is longer. */
export function waitBeforeRetry(failures: number, namedWait = 0, first?: number): number {
  return Math.max(backoff(failures, first), Math.min(namedWait, LONGEST_NAMED_WAIT));
}

/** What the option `retry.delay` comes to after this attempt. */
export function delayOf(
  delay: number | ((error: unknown, attempt: number) => number) | undefined,
  error: unknown,
  attempt: number,
): number {
  return typeof delay === 'function' ? delay(error, attempt) : (delay ?? backoff(attempt));
}
