import type { QueueStore } from '../../queue/limits/queue-store';
import { checkOptions } from '../../util/options/check-options';
import { applyStoreRequest } from '../apply-store-request';
import { createStore } from '../create-store';
import { LimitRecords } from './limit-records';

/** The options of `tabStore`. */
export interface TabStoreOptions {
  /** The IndexedDB database and the BroadcastChannel. Default: `'ngx-xqueue-limits'`. */
  name?: string;
}

/**
 * Gives a `store` through which the tabs and workers of one origin share the rate limits and holds
 * of their queues of one name. On a server it does nothing, and limits stay local.
 *
 * Throws a `TypeError` for a bad option. If IndexedDB fails, the queue emits `storeError` and does
 * what its `onStoreError` says.
 *
 * @example
 * const rateLimit = { limit: 20, interval: 1000 };
 * const providers = [provideXQueue(withQueue('api', { rateLimit, store: tabStore() }))];
 */
export function tabStore(options: TabStoreOptions = {}): QueueStore {
  const { name = 'ngx-xqueue-limits' } = checkOptions(options);
  // Node has BroadcastChannel and Web Locks, so only IndexedDB tells a browser from a server.
  if (!('indexedDB' in globalThis)) return { ɵcreateLimit: () => undefined };
  const records = new LimitRecords(name);

  return createStore({
    async exchange(queueName, request) {
      const { answer } = await records.update(queueName, (stored) =>
        applyStoreRequest(stored, request, Date.now()),
      );
      if (answer.wake?.length) {
        const channel = new BroadcastChannel(name);
        channel.postMessage(answer.wake);
        channel.close();
      }
      return answer;
    },

    // A hidden tab's timers are throttled, but its messages are not.
    watch(client, wake) {
      const channel = new BroadcastChannel(name);
      channel.onmessage = ({ data: clients }) => {
        if (Array.isArray(clients) && clients.includes(client)) wake();
      };
      return () => channel.close();
    },
  });
}
