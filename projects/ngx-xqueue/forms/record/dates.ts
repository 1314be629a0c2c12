// Dates between a form and a record. A day stays the same day in every time zone.

/** A day, alone or as a midnight. */
const DAY = /^(\d{4})-(\d\d)-(\d\d)(T00:00(?::00(?:\.0+)?)?(?:Z|\+00:?00)?)?$/;
const LOCAL_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+$/;
const DAY_MS = 86_400_000;

/** A date as a record has it, in the form of the value that it takes the place of. */
export function dateToText(date: Date, former: unknown): string | null {
  if (Number.isNaN(+date)) return null;
  const local = new Date(+date - date.getTimezoneOffset() * 60_000).toISOString();
  // A date picker gives the local midnight, and the browser's own input that of UTC.
  const isUtcMidnight = +date % DAY_MS === 0;
  const isMidnight = isUtcMidnight || local.endsWith('T00:00:00.000Z');
  const day = (isUtcMidnight ? date.toISOString() : local).slice(0, 10);
  const text = typeof former === 'string' ? former : '';
  const [isDay, , , , suffix = ''] = DAY.exec(text) ?? [];
  if (isDay ? isMidnight || !suffix : isMidnight && !text) return day + suffix;
  return LOCAL_TIME.test(text) ? local.slice(0, -1) : date.toISOString();
}

/** A day is the later of its two midnights, which is that day both here and in UTC. */
export function textToDate(text: string): Date | string {
  const [isDay, year, month, day] = DAY.exec(text) ?? [];
  if (!isDay) return Number.isNaN(Date.parse(text)) ? text : new Date(text);
  return new Date(Math.max(+new Date(+year, +month - 1, +day), Date.UTC(+year, +month - 1, +day)));
}

export function isDateText(text: string): boolean {
  return DAY.test(text) || LOCAL_TIME.test(text);
}
