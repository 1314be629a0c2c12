/* global gc */
// Runs in the browser.
import { JOBS } from './interface-jobs.mjs';
import { assertRan, median } from './workloads.mjs';

const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

async function heap() {
  await pause();
  gc();
  return performance.memory.usedJSHeapSize;
}

/** A job's milliseconds, and the bytes that it holds while all its work waits: medians after a warm-up. */
export async function measureJob(name, isOurs, count, rounds) {
  const start = await JOBS[name](isOurs);
  const runs = [];
  for (let round = 0; round <= rounds; round++) {
    const before = await heap();
    let time = -performance.now();
    const finish = start(count);
    await scheduler.postTask(() => undefined);
    time += performance.now();
    const bytes = (await heap()) - before;
    time -= performance.now();
    assertRan(await finish(), count);
    runs.push({ time: time + performance.now(), bytes });
  }
  const of = (key) => median(runs.slice(1).map((run) => run[key]));
  return { time: of('time'), bytes: of('bytes') };
}
