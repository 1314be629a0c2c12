import { costOf } from './job';
import type { Limit } from './limit';

/** Windows of `interval`, each of which starts with the running tasks already counted. */
export function fixedWindow(capacity: number, interval: number): Limit {
  let endsAt = -Infinity;
  let used = 0;
  let running = 0;
  return {
    capacity,
    readyAt(cost, now) {
      if (now >= endsAt) {
        endsAt = now + interval;
        used = running;
      }
      return used + cost - capacity < 1e-9 ? now : endsAt;
    },
    start(job) {
      used += costOf(job);
      running += costOf(job);
    },
    end(job) {
      running -= costOf(job);
    },
  };
}
