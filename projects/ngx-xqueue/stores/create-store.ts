import type { QueueStore } from '../queue/limits/queue-store';
import { check, invalid } from '../util/options/check';
import { rules } from '../util/options/rules';
import type { StoreBackend } from './store';
import { StoreLimit } from './store-limit';

/**
 * A store for the `store` option, on a backend of your own. Throws a `TypeError` if the backend has
 * no `exchange`. A queue that is given the store throws one if it has no `name`.
 */
export function createStore(backend: StoreBackend): QueueStore {
  check('backend.exchange', backend?.exchange, rules.function);
  return {
    ɵcreateLimit(context) {
      const { name, carryoverConcurrencyCount } = context.options;
      if (!name) throw invalid('name', 'set when store is', name);
      if (carryoverConcurrencyCount)
        throw invalid('carryoverConcurrencyCount', 'false when store is set', true);
      return new StoreLimit(context, name, backend);
    },
  };
}
