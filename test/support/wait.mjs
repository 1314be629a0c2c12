import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';

export { sleep };

export async function until(isMet, seconds = 60) {
  for (const end = Date.now() + seconds * 1000; !(await isMet()); await sleep(5)) {
    if (Date.now() > end) throw new Error(`Never came true: ${isMet}`);
  }
}

/** Waits for `read` to give `expected`, and fails with the difference if it never does. */
export const becomes = (read, expected) =>
  until(async () => isDeepStrictEqual(await read(), expected) || void (await sleep(20))).catch(
    async () => assert.deepEqual(await read(), expected),
  );

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Random numbers from 0 to 1 that are the same on every run. */
export function seededRandom(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
