export const EPOCH = Date.UTC(2030, 0, 1);

/** A manual clock that runs until nothing is due. `ManualClock` takes a macrotask for each timer. */
export class SimulatedClock {
  #now = 0;
  /** The latest first. */
  #timers = [];
  #realWork;

  now() {
    return this.#now;
  }

  setTimer(callback, milliseconds) {
    const timer = { at: this.#now + Math.max(0, milliseconds), callback };
    const later = this.#timers.findLastIndex(({ at }) => at > timer.at);
    this.#timers.splice(later + 1, 0, timer);
    return () => (timer.callback = undefined);
  }

  /** Stands still before the next timer, until `work` has been called and has ended. */
  standStillFor(work) {
    this.#realWork = work;
  }

  async runUntil(isDone) {
    while (!isDone() && this.#timers.length && this.#now < 86_400_000) {
      const { at, callback } = this.#timers.pop();
      if (!callback) continue;
      this.#now = at;
      callback();
      for (let turns = 0; turns < 6; turns++) await undefined;
      const work = this.#realWork;
      this.#realWork = undefined;
      if (work) await work();
    }
  }
}

/** Numbers from 0 to 1 that depend only on the seed (mulberry32). */
export function seeded(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), seed | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Ways to draw from `seeded(seed)`. */
export function dice(seed) {
  const random = seeded(seed);
  const between = (least, most) => least + random() * (most - least);
  const whole = (least, most) => Math.floor(between(least, most + 1));
  return { random, between, whole, pick: (...choices) => choices[whole(0, choices.length - 1)] };
}

/** Awaits `run` while `Date.now` follows the clock, and `Math.random` is `random`. */
export async function inSimulatedTime(clock, random, run) {
  // A run is all microtasks. Between runs, the page has to answer Karma.
  await new Promise((resolve) => setTimeout(resolve));
  const real = { now: Date.now, random: Math.random };
  Date.now = () => Math.floor(EPOCH + clock.now());
  Math.random = random;
  try {
    await run();
  } finally {
    Date.now = real.now;
    Math.random = real.random;
  }
}
