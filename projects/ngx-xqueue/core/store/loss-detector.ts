import { ɵqueueLabel } from 'ngx-xqueue/private';
import { spanOf } from '../limits/usage';
import type { StoreAnswer, StoreContext } from './store';

/** Notices that a store has forgotten what was spent, as Redis does when it restarts. */
export class LossDetector {
  readonly #queue: StoreContext;
  #createdAt: number | undefined;
  /** Until this time on the queue's clock, the state that was last seen has something that counts. */
  #countsUntil = -Infinity;

  constructor(queue: StoreContext) {
    this.#queue = queue;
  }

  /** Reports a loss. A queue that is to wait for its store also waits out the shortest window. */
  check({ stateCreatedAt, stateCountsFor = 0, wasDamaged }: StoreAnswer, sentAt: number): void {
    const { clock, limits, options } = this.#queue;
    const countedFor = this.#countsUntil - clock.now();
    const wasLost = stateCreatedAt !== this.#createdAt && countedFor > 0;
    this.#createdAt = stateCreatedAt;
    this.#countsUntil = sentAt + stateCountsFor;
    if (!wasLost && !wasDamaged) return;
    if (wasLost && options.onStoreError === 'wait')
      limits.holdFor(Math.min(countedFor, ...limits.rateLimits.map((limit) => spanOf([limit]))));
    const label = ɵqueueLabel(options.name);
    const error = new Error(`ngx-xqueue: the store has lost its record of what ${label} has spent`);
    // A listener may change the queue, so it hears of this once the answer has been dealt with.
    Promise.resolve().then(() => this.#queue.reportStoreError(error));
  }
}
