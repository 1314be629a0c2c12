import type { Clock, QueueLike } from 'ngx-xqueue/core';
import type { ɵLimitContext } from 'ngx-xqueue/private';

/**
 * Keeps a queuer's `wait` between two starts of its worker. A rate limit would count the starts of
 * tasks, and so also a turn in which every item turned out to have expired.
 */
export class StartSpacing {
  readonly #clock: Clock;
  readonly #context: ɵLimitContext;
  #lastStart = -Infinity;
  #wait = 0;

  constructor({ ɵport: port }: QueueLike<never>) {
    this.#clock = port.clock;
    this.#context = port.addLimit({ readyAt: () => this.#lastStart + this.#wait });
  }

  setWait(wait: number): void {
    this.#wait = wait;
    this.#context.wake();
  }

  onWorkerStart(): void {
    if (this.#wait) this.#lastStart = this.#clock.now();
  }
}
