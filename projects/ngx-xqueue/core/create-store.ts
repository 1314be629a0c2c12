import { check, invalid, rules } from './check';
import { SharedLimit } from './shared-limit';
import type { QueueStore, StoreBackend } from './store';

/** A store for the `store` option, on a backend of your own. */
export function createStore(backend: StoreBackend): QueueStore {
  check('backend.exchange', backend?.exchange, rules.function);
  return {
    ɵattach(scheduler) {
      const { name, carryoverConcurrencyCount } = scheduler.options;
      if (!name) throw invalid('name', 'set when store is', name);
      if (carryoverConcurrencyCount)
        throw invalid('carryoverConcurrencyCount', 'false when store is set', true);
      scheduler.gate.limits.push(new SharedLimit(scheduler, name, backend));
    },
  };
}
