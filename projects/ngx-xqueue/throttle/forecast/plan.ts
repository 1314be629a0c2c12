import { unreserved } from '../../queue/port/unreserved';
import type { Amount } from '../feedback/endpoint';
import { cycleOf, type Pace, partOf } from '../pacing/pace';
import type { Counter } from '../quotas/counter';
import type { Policy } from '../quotas/policy';
import { type Rhythm, timeOf } from './rhythm';

/** When one limit lets a request go that has so much ahead of it. */
export type Plan = (ahead: number) => number;

/** What is known of the requests that one limit counts. */
export interface Past {
  /** When the accepted ones were sent, in rising order. */
  readonly times: readonly number[];
  readonly inFlight: Amount;
  /** No further one goes before this. */
  readonly heldUntil: number;
  /** The mean time of an answer. */
  readonly latency: number;
  readonly now: number;
}

/** After a reset one request goes first, and the others follow on its answer. */
const ANSWERS_TO_A_ROUND = 2;

/** How much a quota has room for now, for requests that have to leave `freeShare` of it. */
export function roomIn(policy: Policy, counter: Counter, freeShare: number, past: Past): number {
  const { inFlight, now } = past;
  const reserved = policy.limit - unreserved(policy.limit, freeShare, 1);
  return counter.level(now) - reserved - policy.charge(inFlight.cost, inFlight.requests);
}

/** Goes by the limit and the window that the server reports. */
export function planFromQuota(
  policy: Policy,
  counter: Counter,
  freeShare: number,
  past: Past,
): Plan | undefined {
  const { latency, now } = past;
  const report = counter.reports.at(-1);
  if (!report || !policy.longestReset) return undefined;
  const room = Math.max(0, Math.floor(roomIn(policy, counter, freeShare, past)));
  if (report.refill) return (ahead) => now + (ahead + 1 - room) / report.refill;
  const count = unreserved(policy.limit, freeShare, 1);
  const sendingTime = ANSWERS_TO_A_ROUND * latency;
  const rhythm: Rhythm = { count, cycle: policy.longestReset + sendingTime, sendingTime };
  const resetAt = Math.max(now, ...counter.reports.map((each) => each.resetAt));
  return (ahead) => resetAt + timeOf(rhythm, Math.max(0, ahead - room));
}

/** Goes by a learned pace: each request follows one cycle after the one `count` before it. */
export function planFromPace(learned: Pace, freeShare: number, past: Past): Plan {
  const { times, inFlight, latency, now } = past;
  const pace = freeShare ? partOf(learned, 1 - freeShare, latency) : learned;
  const cycle = cycleOf(pace, latency);
  return (ahead) => {
    const place = inFlight.requests + ahead;
    const before = times.at((place % pace.count) - pace.count) ?? -Infinity;
    return Math.max(now, before + cycle) + Math.floor(place / pace.count) * cycle;
  };
}
