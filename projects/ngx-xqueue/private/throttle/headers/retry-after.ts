import type { HeaderReader } from './header-reader';
import { isSaneWait, parseWait } from './parse-time';

/** The wait that `Retry-After` asks for in milliseconds, if it is usable and above 0. */
export function readRetryAfter(headers: HeaderReader): number | undefined {
  const text = headers.get('retry-after');
  // A proxy may repeat the header, and the browser then joins the lines.
  const waits = (/^\d/.test(text) ? text.split(',') : [text]).map((line) =>
    parseWait(line.trim(), headers),
  );
  const wait = Math.max(...waits);
  return wait && isSaneWait(wait) ? wait : undefined;
}
