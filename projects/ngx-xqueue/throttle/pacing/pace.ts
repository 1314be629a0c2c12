/**
 * At most `count` requests at a time, each of which counts until `rest` ms after its answer. That
 * describes a window, a rate (a small count) and a cap on concurrency (no rest).
 */
export interface Pace {
  readonly count: number;
  readonly rest: number;
}

/** The pace with this mean time from one request to the next, where answers take `latency`. */
export function paceOf(count: number, gap: number, latency: number): Pace {
  return { count, rest: Math.max(0, count * gap - latency) };
}

/** The time in which `count` requests go. */
export function cycleOf({ rest }: Pace, latency: number): number {
  return rest + latency;
}

/** The mean time from one request to the next. */
export function gapOf(pace: Pace, latency: number): number {
  return cycleOf(pace, latency) / pace.count;
}

/** The pace that takes only `share` of this one. */
export function partOf(pace: Pace, share: number, latency: number): Pace {
  const count = Math.max(1, Math.floor(pace.count * share));
  if (!pace.rest) return { count, rest: 0 };
  const slower = paceOf(count, gapOf(pace, latency) / share, latency);
  return { count, rest: Math.max(pace.rest, slower.rest) };
}
