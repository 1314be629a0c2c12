import type { HeaderReader } from '../../answers/header-reader';
import { parseDate } from '../../answers/parse-time';

/** A cache keeps an answer with only `Last-Modified` for this share of its age (RFC 9111, 4.2.2). */
const HEURISTIC_SHARE = 0.1;

/** Dates are whole seconds, so a shorter life cannot be told from none. */
const SHORTEST_LIFE = 1000;

/** Whether the browser may give this answer again without asking the server. */
export function mayBeReplayed(headers: HeaderReader): boolean {
  return lifeInCache(headers) >= SHORTEST_LIFE;
}

/** In milliseconds, by the first of the headers that give one. `NaN` if that is malformed. */
function lifeInCache(headers: HeaderReader): number {
  const control = headers.get('cache-control');
  if (/no-(store|cache)(?!=)/i.test(control)) return 0;
  const maxAge = /max-age="?(\d+)/i.exec(control);
  if (maxAge) return +maxAge[1] * 1000;
  const date = parseDate(headers.get('date')) || Date.now();
  const expires = headers.get('expires');
  if (expires) return parseDate(expires) - date;
  return (date - parseDate(headers.get('last-modified'))) * HEURISTIC_SHARE;
}
