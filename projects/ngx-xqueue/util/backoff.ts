/** `first`, doubled with each attempt up to `most`, less up to half of it at random. */
export function backoff(attempt: number, first = 250, most = 30_000): number {
  return Math.min(first * 2 ** (attempt - 1), most) * (1 - Math.random() / 2);
}
