import type { JobRef } from '../port/job-ref';
import type { Limit } from '../port/limit';
import { EPSILON, unreserved } from '../port/unreserved';

/** Windows of `interval`, each of which starts with the running tasks already counted. */
export function fixedWindow(capacity: number, interval: number): Limit {
  const runningCosts = new Map<JobRef, number>();
  let endsAt = -Infinity;
  let used = 0;
  return {
    capacity,
    reason: 'rateLimit',
    readyAt({ cost, reservedShare }, now) {
      if (now >= endsAt) {
        endsAt = now + interval;
        used = [...runningCosts.values()].reduce((sum, running) => sum + running, 0);
      }
      return used + cost - unreserved(capacity, reservedShare, cost) < EPSILON ? now : endsAt;
    },
    onStart(job, { cost }) {
      used += cost;
      runningCosts.set(job, cost);
    },
    onActualCost(_, difference, now) {
      this.readyAt({ cost: 0, transit: 0, reservedShare: 0 }, now);
      used += difference;
    },
    onRefund(job) {
      used -= runningCosts.get(job) ?? 0;
      runningCosts.delete(job);
    },
    onEnd(job) {
      runningCosts.delete(job);
    },
  };
}
