import type { RateLimit } from '../queue/limits/rate-limit';

/** Where shared state is kept. */
export interface StoreBackend {
  /**
   * Applies `request` to the state of `name` in one atomic step, as `applyStoreRequest` does. A
   * rejection becomes the queue's `storeError` event.
   */
  exchange(name: string, request: StoreRequest): Promise<StoreAnswer>;
  /** Calls `wake` when an answer lists `client` under `wake`. Returns a function that stops that. */
  watch?(client: string, wake: () => void): () => void;
}

/**
 * What one queue has to tell and to ask. A grant is the store's leave to start one task. All times
 * are milliseconds from now.
 */
export interface StoreRequest {
  /** Tells this queue from the others of its name. */
  readonly client: string;
  /** The limits to keep. For a task that may not use the reserve, they are that much lower. */
  readonly limits: readonly RateLimit[];
  /** Grants that were used, and by when their windows begin. */
  readonly land: readonly {
    /** The `id` under which it was asked for. */
    readonly id: string;
    /** Its window begins after this long at the latest, or with 0, now. */
    readonly within: number;
    /** Whether a correction of its cost may follow. */
    readonly isEstimate?: boolean;
  }[];
  /** What used grants really cost, where `actualCost` differs from the estimate. */
  readonly corrections?: readonly StoreCorrection[];
  /** Grants that were not used. */
  readonly release: readonly string[];
  /** For how long no queue of this name may start a task, or 0. */
  readonly hold: number;
  /** Asks for a grant. Without it, the client stops waiting. */
  readonly ask?: {
    /** Names the grant in a later `land`, `corrections` or `release`. */
    readonly id: string;
    /** The task's share of each limit that counts cost. */
    readonly cost: number;
    /** Its window begins after this long at the latest, even if the client says no more. */
    readonly lifetime: number;
    /** The task may not use the reserve, so its place in line holds up no task that may. */
    readonly isBackground?: boolean;
  };
}

/** The real cost of a grant that was used. */
export interface StoreCorrection {
  /** The grant. */
  readonly id: string;
  /** The cost that it was granted for. */
  readonly estimate: number;
  /** The cost that replaces it. */
  readonly actual: number;
}

/** What a store answers to a `StoreRequest`. */
export interface StoreAnswer {
  /** Whether the task that was asked for may start. */
  readonly granted: boolean;
  /** When to ask again. */
  readonly wait: number;
  /** What is left of the shared hold, or 0. */
  readonly heldFor: number;
  /** Waiting clients whose turn it is, or who have missed it. */
  readonly wake?: readonly string[];
  /** When the state was made, on the store's clock. A change tells the client that it was lost. */
  readonly stateCreatedAt?: number;
  /** For how long losing the state would lose something that counts. */
  readonly stateCountsFor?: number;
  /** Whether the state could not be read, and was replaced. */
  readonly wasDamaged?: boolean;
}
