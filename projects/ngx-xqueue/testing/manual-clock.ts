import type { Clock } from '../util/clock';
import { check } from '../util/options/check';
import { rules } from '../util/options/rules';
import { nextMacrotask } from './next-macrotask';

interface Timer {
  readonly dueAt: number;
  readonly callback: () => void;
}

/**
 * A clock that starts at 0 and moves only in `advance`, so that a spec about time never waits. Give
 * it as `clock` to `provideXQueueTesting`, a queue or a runner.
 *
 * @example
 * const clock = new ManualClock();
 * const queue = new XQueue({ clock, rateLimit: { limit: 1, interval: 1000 } });
 * const results = queue.addAll([() => 'first', () => 'second']);
 * await clock.advance(1000);
 * await results;
 */
export class ManualClock implements Clock {
  #now = 0;
  readonly #timers = new Set<Timer>();

  /** How many timers have neither fired nor been canceled. */
  get timerCount(): number {
    return this.#timers.size;
  }

  /** The milliseconds that the clock has moved so far. */
  now(): number {
    return this.#now;
  }

  /** Calls `callback` once the clock has moved this far. Gives a function that cancels the timer. */
  setTimer(callback: () => void, milliseconds: number): () => void {
    const timer = { dueAt: this.#now + milliseconds, callback };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** A promise for a fake task to wait on, which resolves once the clock has moved this far. */
  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => this.setTimer(resolve, milliseconds));
  }

  /**
   * Moves the clock on. It fires each timer at its time, and lets promises settle before the next.
   * With no argument, it fires only the timers that are due.
   *
   * Rejects with a `TypeError` for a negative or infinite time, or with what a timer's callback throws.
   */
  async advance(milliseconds = 0): Promise<void> {
    const end = this.#now + check('milliseconds', milliseconds, rules.finiteOrZero);
    await nextMacrotask();
    let timer = this.#earliestTimer();
    while (timer && timer.dueAt <= end) {
      this.#timers.delete(timer);
      this.#now = Math.max(this.#now, timer.dueAt);
      timer.callback();
      await nextMacrotask();
      timer = this.#earliestTimer();
    }
    this.#now = Math.max(this.#now, end);
  }

  #earliestTimer(): Timer | undefined {
    let earliest: Timer | undefined;
    for (const timer of this.#timers) {
      if (!earliest || timer.dueAt < earliest.dueAt) earliest = timer;
    }
    return earliest;
  }
}
