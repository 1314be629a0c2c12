import type { Clock } from 'ngx-xqueue';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';

interface Timer {
  readonly at: number;
  readonly callback: () => void;
}

/** A clock that moves only when it is told to. It starts at 0. */
export class ManualClock implements Clock {
  #now = 0;
  readonly #timers = new Set<Timer>();

  /** Timers that have neither fired nor been canceled. */
  get timerCount(): number {
    return this.#timers.size;
  }

  now(): number {
    return this.#now;
  }

  setTimer(callback: () => void, milliseconds: number): () => void {
    const timer = { at: this.#now + milliseconds, callback };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** A promise for a task to wait on, which resolves once the clock has moved this far. */
  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => this.setTimer(resolve, milliseconds));
  }

  /** Moves on, firing each timer at its time and letting promises settle before the next. */
  async advance(milliseconds = 0): Promise<void> {
    const end = this.#now + ɵcheck('milliseconds', milliseconds, ɵrules.finiteOrZero);
    await flushPromises();
    for (let timer; (timer = this.#earliest()) && timer.at <= end;) {
      this.#timers.delete(timer);
      this.#now = Math.max(this.#now, timer.at);
      timer.callback();
      await flushPromises();
    }
    this.#now = Math.max(this.#now, end);
  }

  #earliest(): Timer | undefined {
    let earliest: Timer | undefined;
    for (const timer of this.#timers) if (!earliest || timer.at < earliest.at) earliest = timer;
    return earliest;
  }
}

/** Waits for the next macrotask, by a means that fake timers leave alone and browsers never delay. */
function flushPromises(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
