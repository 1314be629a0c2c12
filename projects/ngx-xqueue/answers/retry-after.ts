import type { HeaderReader } from './header-reader';
import { isSaneWait, parseNumber, parseWait, splitRepeats, type Wait } from './parse-time';

/**
 * The longest usable wait above 0 in `Retry-After`, or in a variant such as `retry-after-ms` or
 * `Retry-After-<throttler>`. One in milliseconds wins, since the others are rounded.
 */
export function readRetryAfter(headers: HeaderReader): Wait | undefined {
  const names = headers.names.filter((name) => name.includes('retry-after'));
  const waitsIn = (isExact: boolean): Wait[] =>
    names
      .filter((name) => name.endsWith('-ms') === isExact)
      .flatMap((name) => splitRepeats(headers.get(name)))
      .map((text) => (isExact ? { milliseconds: parseNumber(text) } : parseWait(text, headers)))
      .filter(({ milliseconds }) => milliseconds && isSaneWait(milliseconds))
      .sort((a, b) => b.milliseconds - a.milliseconds);
  return waitsIn(true)[0] ?? waitsIn(false)[0];
}
