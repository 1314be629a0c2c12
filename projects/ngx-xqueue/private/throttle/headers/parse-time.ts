import type { HeaderReader } from './header-reader';

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** A wait of more than 32 days is taken for a mistake. */
const LONGEST_WAIT = 32 * 86_400_000;

export function isSaneWait(milliseconds: unknown): boolean {
  return typeof milliseconds === 'number' && milliseconds >= 0 && milliseconds <= LONGEST_WAIT;
}

/** A plain decimal from 0, or `NaN`. */
export function parseNumber(text: string): number {
  return /^\d+(\.\d+)?$/.test(text) ? +text : NaN;
}

/**
 * Milliseconds until a moment given as seconds from now, epoch seconds or milliseconds, a duration
 * such as `6m0s`, or a date; otherwise `NaN`. The server's `Date` stands for now where it can be
 * read, since the user's clock may be wrong.
 */
export function parseWait(text: string, headers: HeaderReader): number {
  const number = parseNumber(text);
  if (number < 1e9) return number * 1000;
  if (/^(\d+(\.\d+)?(ms|s|m|h))+$/.test(text)) {
    let sum = 0;
    for (const [, count, unit] of text.matchAll(/([\d.]+)(\D+)/g)) sum += +count * UNITS[unit];
    return sum;
  }
  const time = number < 1e12 ? number * 1000 : number || parseDate(text);
  return time - (parseDate(headers.get('date')) || Date.now());
}

/** The three HTTP forms and ISO 8601, or `NaN`. `Date.parse` alone guesses, and in local time. */
export function parseDate(text: string): number {
  if (/^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:?\d\d)$/.test(text)) return Date.parse(text);
  const [, day, month, year, time] =
    /^\w+, (\d\d?)[ -](\w{3})[ -](\d\d|\d{4}) ([\d:]{8}) (?:GMT|UTC|\+0000)$/.exec(
      text.replace(/^(\w+) (\w+) +(\d+) (\S+) (\d+)$/, '$1, $3 $2 $5 $4 GMT'),
    ) ?? [];
  // A two-digit year of another century is too far away to be of use, however it is read.
  return MONTHS.indexOf(month) % 3
    ? NaN
    : Date.parse(`${day} ${month} ${year.padStart(4, '20')} ${time} GMT`);
}
