import type { Clock } from '../../util/clock';

/** How many rounds of microtasks one reading may serve, if each of them uses it. */
const MOST_ROUNDS = 32;

/**
 * Reading a clock costs more than the rest of a start, so one reading serves a run of microtasks.
 * It never outlasts them: a timer or an event always gets a new one.
 */
export class CachedClock {
  readonly #clock: Clock;
  #isCurrent = false;
  #wasUsed = false;
  #rounds = 0;
  #now = 0;
  #wholeNow = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  now(): number {
    this.#wasUsed = true;
    return this.#isCurrent ? this.#now : this.refresh();
  }

  /** `now`, rounded down. */
  wholeNow(): number {
    if (!this.#isCurrent) this.refresh();
    return this.#wholeNow;
  }

  /** Reads the clock itself. */
  refresh(): number {
    if (!this.#isCurrent) Promise.resolve().then(this.#endRound);
    this.#isCurrent = true;
    this.#now = this.#clock.now();
    this.#wholeNow = Math.floor(this.#now);
    return this.#now;
  }

  readonly #endRound = (): void => {
    this.#isCurrent = this.#wasUsed && this.#rounds < MOST_ROUNDS;
    this.#wasUsed = false;
    this.#rounds = this.#isCurrent ? this.#rounds + 1 : 0;
    if (this.#isCurrent) Promise.resolve().then(this.#endRound);
  };
}
