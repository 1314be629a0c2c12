import { applyStoreRequest, createStore, type QueueStore } from 'ngx-xqueue/core';
import { ɵcheckOptions } from 'ngx-xqueue/private';
import { Records } from './records';

export interface TabStoreOptions {
  /** The IndexedDB database and the BroadcastChannel. Default: `'ngx-xqueue-limits'`. */
  name?: string;
}

/** A store for the tabs and workers of one origin. On a server it does nothing: limits stay local. */
export function tabStore(options: TabStoreOptions = {}): QueueStore {
  const { name = 'ngx-xqueue-limits' } = ɵcheckOptions(options);
  // Node has BroadcastChannel and Web Locks, so only IndexedDB tells a browser from a server.
  if (!('indexedDB' in globalThis)) return { ɵcreateLimit: () => undefined };
  const records = new Records(name);

  return createStore({
    async exchange(key, request) {
      const { answer } = await records.update(key, (stored) =>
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
      channel.onmessage = ({ data }) => Array.isArray(data) && data.includes(client) && wake();
      return () => channel.close();
    },
  });
}
