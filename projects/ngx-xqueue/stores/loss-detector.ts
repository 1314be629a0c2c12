import type { StoreContext } from '../queue/limits/queue-store';
import type { RateLimit } from '../queue/limits/rate-limit';
import { spanOf } from '../queue/limits/usage';
import { queueLabel } from '../queue/queue-label';
import type { StoreAnswer } from './store';

/**
 * Notices that a store has forgotten what was spent, as Redis does when it restarts. It watches one
 * shared state: the queue's, or a lane's.
 */
export class LossDetector {
  /** Until this time on the queue's clock, the state that was last seen has something that counts. */
  countsUntil = -Infinity;
  readonly #queue: StoreContext;
  readonly #lane: string | undefined;
  #createdAt: number | undefined;
  #lastSentAt = -Infinity;

  constructor(queue: StoreContext, lane?: string) {
    this.#queue = queue;
    this.#lane = lane;
  }

  /**
   * Reports a loss. Returns how long to start nothing because of it: up to the shortest window of
   * `limits` in a queue that is to wait for its store, and otherwise 0.
   */
  check(answer: StoreAnswer, sentAt: number, limits: readonly RateLimit[]): number {
    // An answer that a later one has overtaken may be about a state that has expired since.
    if (sentAt < this.#lastSentAt) return 0;
    const { stateCreatedAt, stateCountsFor = 0, wasDamaged } = answer;
    const { clock, options } = this.#queue;
    const countedFor = this.countsUntil - clock.now();
    const wasLost = stateCreatedAt !== this.#createdAt && countedFor > 0;
    this.#lastSentAt = sentAt;
    this.#createdAt = stateCreatedAt;
    this.countsUntil = sentAt + stateCountsFor;
    if (wasLost || wasDamaged) this.#report();
    if (!wasLost || options.onStoreError !== 'wait') return 0;
    return Math.min(countedFor, ...limits.map((limit) => spanOf([limit])));
  }

  #report(): void {
    const queue = queueLabel(this.#queue.options.name);
    const spender = this.#lane === undefined ? queue : `lane "${this.#lane}" of ${queue}`;
    const message = `ngx-xqueue: the store has lost its record of what ${spender} has spent`;
    this.#queue.reportStoreError(new Error(message));
  }
}
