import type { Clock } from '../../util/clock';
import type { Limit, LimitContext } from '../port/limit';
import type { RateLimit } from './rate-limit';

/** Makes rate limits and holds common to every queue of one name. Made by `createStore`. */
export interface QueueStore {
  /** Not public. The store brings its own limit, so that other queues carry none of its code. */
  ɵcreateLimit(context: StoreContext): Limit | undefined;
}

/** What a store's limit may know and ask of its queue. */
export interface StoreContext {
  readonly clock: Clock;
  readonly options: {
    readonly name?: string;
    readonly carryoverConcurrencyCount?: boolean;
    readonly onStoreError?: 'local' | 'wait';
    readonly perLane?: { readonly rateLimit?: RateLimit | readonly RateLimit[] };
  };
  readonly limits: LimitContext & {
    /** A hold that is not sent back to the store. */
    holdLocally(milliseconds: number): void;
  };
  /** Starts nothing of this lane for this long. Does not dispatch. */
  holdLane(name: string, milliseconds: number): void;
  /** Emits `storeError` in a microtask, since a listener could disturb the dispatch under way. */
  reportStoreError(error: unknown): void;
}
