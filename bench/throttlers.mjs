// Runs in the browser.
import Bottleneck from 'bottleneck/light.js';
import { XQueue } from 'ngx-xqueue/core';
import PQueue from 'p-queue';

const adding = (queue) => (task) => queue.add(task);

/** Each is told 20 requests a second, and 6 at a time. None retries. */
export const THROTTLERS = {
  'ngx-xqueue': () =>
    adding(new XQueue({ concurrency: 6, rateLimit: { limit: 20, interval: 1000 }, transit: 1000 })),
  'p-queue': () => adding(new PQueue({ concurrency: 6, intervalCap: 20, interval: 1000 })),
  'p-queue, strict': () =>
    adding(new PQueue({ concurrency: 6, intervalCap: 20, interval: 1000, strict: true })),
  'bottleneck, minTime': () => {
    const limiter = new Bottleneck({ maxConcurrent: 6, minTime: 50 });
    return (task) => limiter.schedule(task);
  },
};

export async function burst(name, count) {
  const add = THROTTLERS[name]();
  const startedAt = performance.now();
  await Promise.all(
    Array.from({ length: count }, (_, i) => add(async () => (await fetch(`/api/${i}`)).text())),
  );
  return performance.now() - startedAt;
}
