import type { Clock } from './clock';

/** `setTimeout` fires at once when given more. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1;

const RealDate = Date;
/** In browsers, looking this up costs as much as reading it. */
const realPerformance = performance;
let wasFaked = false;
let latest = 0;
let offset = 0;

/**
 * `performance.now()` and `setTimeout`. The fake timers of Jasmine and zone.js move `Date` but not
 * `performance`, so while `Date` is replaced the clock follows it, forwards only.
 */
export const systemClock: Clock = {
  now(): number {
    const isFaked = Date !== RealDate;
    // Whole milliseconds from here on keep the sums of a fake clock exact.
    if (isFaked !== wasFaked) latest = Math.ceil(latest);
    const reading = isFaked ? Date.now() : realPerformance.now();
    if (isFaked !== wasFaked || reading + offset < latest) offset = latest - reading;
    wasFaked = isFaked;
    latest = Math.max(latest, reading + offset);
    return latest;
  },

  setTimer(callback: () => void, milliseconds: number): () => void {
    const due = systemClock.now() + milliseconds;
    let handle: ReturnType<typeof setTimeout>;
    const wait = (left: number): void => {
      const step = Math.min(Math.ceil(left), LONGEST_TIMEOUT);
      handle = setTimeout(() => {
        if (left > step) return wait(left - step);
        const early = due - systemClock.now();
        // A real timer can be a millisecond early. One that is earlier still is a fake one, which
        // the clock has to keep up with.
        if (early > 0 && early <= 2 && !wasFaked) return wait(early);
        latest = Math.max(latest, due);
        callback();
      }, step);
    };
    wait(milliseconds);
    return () => clearTimeout(handle);
  },
};
