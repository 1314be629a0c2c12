import type { Clock } from '../clock';

/** Reading a clock costs more than the rest of a start, so one reading serves a microtask turn. */
export class CachedClock {
  readonly #clock: Clock;
  #isCurrent = false;
  #now = 0;
  #wholeNow = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  now(): number {
    return this.#isCurrent ? this.#now : this.refresh();
  }

  /** `now`, rounded down. */
  wholeNow(): number {
    if (!this.#isCurrent) this.refresh();
    return this.#wholeNow;
  }

  /** Reads the clock itself. */
  refresh(): number {
    if (!this.#isCurrent) Promise.resolve().then(this.#expire);
    this.#isCurrent = true;
    this.#now = this.#clock.now();
    this.#wholeNow = Math.floor(this.#now);
    return this.#now;
  }

  readonly #expire = (): void => {
    this.#isCurrent = false;
  };
}
