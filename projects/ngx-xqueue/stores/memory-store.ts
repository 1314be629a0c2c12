import type { QueueStore } from '../queue/limits/queue-store';
import type { Clock } from '../util/clock';
import { checkOptions } from '../util/options/check-options';
import { systemClock } from '../util/system-clock';
import { applyStoreRequest } from './apply-store-request';
import { createStore } from './create-store';

/**
 * A store for the queues of one process, such as those of all server renders. No queue ever wakes
 * another, so a task runs in the asynchronous context of its own queue.
 */
export function memoryStore(
  options: {
    /** The source of time, which should be that of its queues. Default: the system's. */
    clock?: Clock;
  } = {},
): QueueStore {
  const { clock = systemClock } = checkOptions(options);
  const records = new Map<string, { state: unknown; until: number }>();
  let sweepAt = 0;
  return createStore({
    async exchange(name, request) {
      const now = clock.now();
      const { state, keepFor, answer } = applyStoreRequest(records.get(name)?.state, request, now);
      records.set(name, { state, until: now + keepFor });
      if (records.size > sweepAt) {
        for (const [key, { until }] of records) if (until <= now) records.delete(key);
        sweepAt = records.size * 2;
      }
      return answer;
    },
  });
}
