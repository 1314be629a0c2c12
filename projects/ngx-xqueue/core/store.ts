import type { Scheduler } from './scheduler';
import type { RateLimit } from './types';

/** Makes rate limits and holds common to every queue of one name. Made by `createStore`. */
export interface QueueStore {
  /** Adds the store's own `Limit` to a scheduler, so that other queues carry none of its code. */
  ɵattach(scheduler: Scheduler): void;
}

/** Where shared state is kept. */
export interface StoreBackend {
  /** Applies `request` to the state of `name` in one atomic step, as `applyStoreRequest` does. */
  exchange(name: string, request: StoreRequest): Promise<StoreAnswer>;
  /** Calls `wake` when an answer lists `client` under `wake`. Returns a function that stops that. */
  watch?(client: string, wake: () => void): () => void;
}

/** What one queue has to tell and to ask. All times are milliseconds from now. */
export interface StoreRequest {
  readonly client: string;
  readonly limits: readonly RateLimit[];
  /** Grants that were used, and by when their windows begin. */
  readonly land: readonly { readonly id: string; readonly within: number }[];
  /** Grants that were not used. */
  readonly release: readonly string[];
  readonly hold: number;
  /** A grant, whose window begins after `lifetime` at the latest. Without it, the client stops waiting. */
  readonly ask?: { readonly id: string; readonly cost: number; readonly lifetime: number };
}

export interface StoreAnswer {
  readonly granted: boolean;
  /** When to ask again. */
  readonly wait: number;
  readonly heldFor: number;
  /** Waiting clients whose turn it is. */
  readonly wake?: readonly string[];
}
