import type { HeaderReader } from './header-reader';

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** A wait of more than 32 days is taken for a mistake. */
const LONGEST_WAIT = 32 * 86_400_000;

/** Whether this is a number of milliseconds that a server can mean. */
export function isSaneWait(milliseconds: unknown): boolean {
  return typeof milliseconds === 'number' && milliseconds >= 0 && milliseconds <= LONGEST_WAIT;
}

/** A plain decimal from 0, or `NaN`. */
export function parseNumber(text = ''): number {
  return /^\d+(\.\d+)?$/.test(text) ? +text : NaN;
}

/** A wait that a header gives. */
export interface Wait {
  /** Negative if it is over, and `NaN` if the header is malformed. */
  readonly milliseconds: number;
  /** What the header's moment was compared with. A length of time needs no clock. */
  readonly clock?: 'server' | 'user';
}

/**
 * Reads seconds from now, epoch seconds or milliseconds, a duration such as `6m0s`, or a date. The
 * server's `Date` stands for now where it can be read, since the user's clock may be wrong.
 */
export function parseWait(text: string, headers: HeaderReader): Wait {
  const number = parseNumber(text);
  if (number < 1e9) return { milliseconds: number * 1000 };
  if (/^(\d+(\.\d+)?(ms|s|m|h))+$/.test(text)) {
    let milliseconds = 0;
    for (const [, count, unit] of text.matchAll(/([\d.]+)(\D+)/g)) {
      milliseconds += +count * UNITS[unit];
    }
    return { milliseconds };
  }
  const moment = number < 1e12 ? number * 1000 : number || parseDate(text);
  const date = parseDate(headers.get('date'));
  return { milliseconds: moment - (date || Date.now()), clock: date ? 'server' : 'user' };
}

/** The values of a header that a gateway has repeated, which the browser joins with commas. */
export function splitRepeats(text: string): string[] {
  // The comma after a date's weekday separates nothing.
  return text.match(/([a-z]+, \d\d?[ -])?[^,\s]([^,]*[^,\s])?/gi) ?? [];
}

/** The three HTTP forms and ISO 8601, or `NaN`. `Date.parse` alone guesses, and in local time. */
export function parseDate(text: string): number {
  if (!text) return NaN;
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
