import { checkOptions } from './check';
import { type Clock, systemClock } from './clock';
import { createStore } from './create-store';
import { applyStoreRequest } from './shared-state';
import type { QueueStore } from './store';

/**
 * A store for the queues of one process, such as those of all server renders. No queue ever wakes
 * another, so a task runs in the asynchronous context of its own queue.
 */
export function memoryStore(options: { clock?: Clock } = {}): QueueStore {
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
