const NUMBER_FORMAT = new Intl.NumberFormat('en', { maximumFractionDigits: 1 });

/** A length of time in its most readable unit: `80 ms`, `1.5 s`, `12 s`, `3 min`, `2 h`. */
export function formatDuration(milliseconds: number, round = Math.round): string {
  const whole = Math.max(0, round(milliseconds));
  if (whole < 1000) return `${whole} ms`;
  if (whole < 10_000) return `${round(whole / 100) / 10} s`;
  if (whole < 120_000) return `${round(whole / 1000)} s`;
  if (whole < 7_200_000) return `${round(whole / 60_000)} min`;
  return `${round(whole / 3_600_000)} h`;
}

/** The local time of day of an epoch time, as `14:03:59`. */
export function formatTime(epochTime: number): string {
  return new Date(epochTime).toTimeString().slice(0, 8);
}

/** With thousands separated, and at most one decimal. */
export function formatNumber(value: number): string {
  return NUMBER_FORMAT.format(value);
}

/** `20 per 1 s` */
export function formatRate(limit: number, interval: number): string {
  return `${formatNumber(limit)} per ${formatDuration(interval)}`;
}

/** Joins the parts that have text. */
export function joinParts(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

/** `1 request`, `2 requests` */
export function formatCount(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}
