import { ɵcheck, ɵinvalid, ɵrules } from 'ngx-xqueue/private';
import type { QueueStore, StoreBackend } from './store';
import { StoreLimit } from './store-limit';

/**
 * A store for the `store` option, on a backend of your own. Throws a `TypeError` if the backend has
 * no `exchange`. A queue that is given the store throws one if it has no `name`.
 */
export function createStore(backend: StoreBackend): QueueStore {
  ɵcheck('backend.exchange', backend?.exchange, ɵrules.function);
  return {
    ɵcreateLimit(context) {
      const { name, carryoverConcurrencyCount } = context.options;
      if (!name) throw ɵinvalid('name', 'set when store is', name);
      if (carryoverConcurrencyCount)
        throw ɵinvalid('carryoverConcurrencyCount', 'false when store is set', true);
      return new StoreLimit(context, name, backend);
    },
  };
}
