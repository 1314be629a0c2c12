import { callSafely } from '../call-safely';

/**
 * Calls a user's callbacks in order, and never one inside another. A callback may use the queuer
 * and so cause more callbacks, as `peek()` in `onChange` does; the stack stays flat all the same.
 */
export class CallbackList {
  #calls: (() => void)[] = [];
  /** It starts out held, until the first `release`. */
  #isHeld = true;

  /** Calls `callback` now, or after those that are under way or held. */
  call<Args extends unknown[]>(
    callback: ((...args: Args) => void) | undefined,
    ...args: Args
  ): void {
    if (!callback) return;
    this.#calls.push(() => callSafely(callback, ...args));
    if (!this.#isHeld) this.release();
  }

  /** Makes the calls that have been held, and those that they cause. */
  release(): void {
    this.#isHeld = true;
    while (this.#calls.length) {
      const calls = this.#calls;
      this.#calls = [];
      for (const call of calls) call();
    }
    this.#isHeld = false;
  }
}
