/** A smaller lead may be the user's clock being set, or a spec's manual clock standing still. */
const SHORTEST_SLEEP = 30_000;

/** On most systems the queue's clock stops while the machine sleeps. The calendar's goes on. */
export class SleepDetector {
  /** How far the calendar was ahead of the queue's clock, when last asked. */
  #lead = NaN;

  /** For how long the machine has slept since the last call, or 0. */
  sleptBefore(now: number): number {
    const lead = Date.now() - now;
    const slept = lead - this.#lead;
    this.#lead = lead;
    return slept > SHORTEST_SLEEP ? slept : 0;
  }
}
