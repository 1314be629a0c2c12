import { setTimeout as sleep } from 'node:timers/promises';

export { sleep };

export async function until(isMet, seconds = 60) {
  for (const end = Date.now() + seconds * 1000; !(await isMet()); await sleep(5)) {
    if (Date.now() > end) throw new Error(`Never came true: ${isMet}`);
  }
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Random numbers from 0 to 1 that are the same on every run. */
export function seededRandom(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
