import type { Clock } from '../../util/clock';
import { noop } from '../../util/reporting';

/** Calls `onDue` after a pause in the calls of `restart`, or `maxWait` after the first of them. */
export class Debouncer {
  readonly #clock: Clock;
  readonly #maxWait: number;
  readonly #onDue: () => void;
  #deadline: number | undefined;
  #cancelTimer = noop;

  constructor(clock: Clock, maxWait: number, onDue: () => void) {
    this.#clock = clock;
    this.#maxWait = maxWait;
    this.#onDue = onDue;
  }

  get isRunning(): boolean {
    return this.#deadline !== undefined;
  }

  restart(pause: number): void {
    const now = this.#clock.now();
    this.#deadline ??= now + this.#maxWait;
    const delay = Math.max(0, Math.min(pause, this.#deadline - now));
    this.#cancelTimer();
    this.#cancelTimer = this.#clock.setTimer(() => {
      this.stop();
      this.#onDue();
    }, delay);
  }

  stop(): void {
    this.#cancelTimer();
    this.#deadline = undefined;
  }
}
