import type { RateLimit } from './rate-limit';

/** What has been spent of some rate limits. Plain data, so that a store can keep it. */
export interface Usage {
  /** Each spending by rising time, with the running total of cost up to and including it. */
  log: { at: number; total: number }[];
  /** For each limit that is a bucket, at its index: the time at which it is full again. */
  fullAt: number[];
}

/** Absorbs the rounding of fractional costs. */
const EPSILON = 1e-9;

export function createUsage(): Usage {
  return { log: [], fullAt: [] };
}

/** The highest cost that fits all of the limits. */
export function capacityOf(limits: readonly RateLimit[]): number {
  return Math.min(...limits.map(({ limit, burst }) => burst ?? limit));
}

/** How long a spending counts against any of the limits. */
export function spanOf(limits: readonly RateLimit[]): number {
  return Math.max(
    0,
    ...limits.map(({ limit, interval, burst }) => interval * ((burst ?? limit) / limit)),
  );
}

/** The earliest time at which `cost` fits every limit, which may be past or `Infinity`. */
export function fitsAt(usage: Usage, limits: readonly RateLimit[], cost: number): number {
  let time = -Infinity;
  for (let i = 0; i < limits.length; i++) {
    const { limit, interval, burst } = limits[i];
    const room = (burst ?? limit) - cost;
    if (room < -EPSILON) return Infinity;
    time = Math.max(
      time,
      burst
        ? (usage.fullAt[i] ?? -Infinity) - (room * interval) / limit
        : lastToLeave(usage, room) + interval,
    );
  }
  return time;
}

/** Records `cost` as spent at a time that is no earlier than any recorded before. */
export function spend(usage: Usage, limits: readonly RateLimit[], cost: number, at: number): void {
  const { log, fullAt } = usage;
  log.push({ at, total: (log.at(-1)?.total ?? 0) + cost });
  limits.forEach(({ limit, interval, burst }, i) => {
    if (burst) fullAt[i] = Math.max(fullAt[i] ?? at, at) + (cost * interval) / limit;
  });
}

/** Drops the spendings up to `time`, once they are half of the log: O(1) a call, amortized. */
export function forget(usage: Usage, time: number): void {
  const { log } = usage;
  if (!(log[log.length >> 1]?.at <= time)) return;
  const { total } = log.splice(0, (log.length >> 1) + 1).pop()!;
  // Totals start again from 0, so that their rounding errors do not grow with the queue's age.
  for (const entry of log) entry.total -= total;
}

/** The time of the newest spending that must leave a window for the rest to fit in `room`. */
function lastToLeave({ log }: Usage, room: number): number {
  const excess = (log.at(-1)?.total ?? 0) - room - EPSILON;
  if (excess <= 0 || !log.length) return -Infinity;
  let low = 0;
  let high = log.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (log[middle].total < excess) low = middle + 1;
    else high = middle;
  }
  return log[low].at;
}
