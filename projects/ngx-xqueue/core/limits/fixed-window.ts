import type { ɵJobRef, ɵLimit } from 'ngx-xqueue/private';
import { costOf, type Job } from '../task/job';

/** Windows of `interval`, each of which starts with the running tasks already counted. */
export function fixedWindow(capacity: number, interval: number): ɵLimit {
  let endsAt = -Infinity;
  let used = 0;
  let running = 0;
  return {
    capacity,
    readyAt({ cost }, now) {
      if (now >= endsAt) {
        endsAt = now + interval;
        used = running;
      }
      return used + cost - capacity < 1e-9 ? now : endsAt;
    },
    onStart(_, { cost }) {
      used += cost;
      running += cost;
    },
    onEnd(job: ɵJobRef) {
      running -= costOf(job as Job);
    },
  };
}
