import { EPSILON, unreserved } from '../port/unreserved';
import type { RateLimit } from './rate-limit';

/** One entry of the log: its time, and the running total up to and including it. */
export interface Spending {
  at: number;
  total: number;
}

/** What has been spent of some rate limits. Plain data, so that a store can keep it. */
export interface Usage {
  /** By rising time. */
  log: Spending[];
  /** For each limit that is a bucket, at its index: the time at which it is full again. */
  fullAt: number[];
}

export function createUsage(): Usage {
  return { log: [], fullAt: [] };
}

export function countsRequests({ unit }: RateLimit): boolean {
  return unit === 'requests';
}

/** The part of a limit that is open to a job which needs `amount`, and may not use the reserve. */
export function withoutReserve(
  rateLimit: RateLimit,
  reservedShare: number,
  amount: number,
): RateLimit {
  const { limit, burst } = rateLimit;
  return {
    ...rateLimit,
    [burst ? 'burst' : 'limit']: unreserved(burst ?? limit, reservedShare, amount),
  };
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
export function spend(
  usage: Usage,
  limits: readonly RateLimit[],
  cost: number,
  at: number,
): Spending {
  const spending = { at, total: (usage.log.at(-1)?.total ?? 0) + cost };
  usage.log.push(spending);
  fillBuckets(usage.fullAt, limits, cost, at);
  return spending;
}

/** Moves on the time at which each bucket among `limits` is full again. */
export function fillBuckets(
  fullAt: number[],
  limits: readonly RateLimit[],
  cost: number,
  at: number,
): void {
  limits.forEach(({ limit, interval, burst }, i) => {
    if (burst) fullAt[i] = Math.max(fullAt[i] ?? at, at) + (cost * interval) / limit;
  });
}

/** Lowers a spending, as if it had been that much less. It takes O(1) for each later one. */
export function giveBack(
  { log, fullAt }: Usage,
  limits: readonly RateLimit[],
  spending: Spending,
  amount: number,
): void {
  const index = log.lastIndexOf(spending);
  if (index < 0) return;
  // A bucket may have been full in between, so the later spendings alone bound what it gets back.
  const laterFullAt: number[] = [];
  spending.total -= amount;
  for (let i = index + 1; i < log.length; i++) {
    log[i].total -= amount;
    fillBuckets(laterFullAt, limits, log[i].total - log[i - 1].total, log[i].at);
  }
  limits.forEach(({ limit, interval, burst }, i) => {
    if (burst)
      fullAt[i] = Math.max(fullAt[i] - (amount * interval) / limit, laterFullAt[i] ?? spending.at);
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
