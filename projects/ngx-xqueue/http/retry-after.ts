import { type HeaderReader, isSaneWait, parseWait } from './header-values';

/** The wait that `Retry-After` asks for in milliseconds, if it is usable and above 0. */
export function readRetryAfter(header: HeaderReader): number | undefined {
  const text = header('retry-after');
  // A proxy may repeat the header, and the browser then joins the lines.
  const waits = (/^\d/.test(text) ? text.split(',') : [text]).map((line) =>
    parseWait(line.trim(), header),
  );
  const wait = Math.max(...waits);
  return wait && isSaneWait(wait) ? wait : undefined;
}
