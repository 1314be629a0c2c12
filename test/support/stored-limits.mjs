// What is left of the limits in a fixture of shared state. It runs in Node and in the browser.
import { XQueue } from 'ngx-xqueue/core';

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** How many of 100 tasks start in each of the fixture's `queues`, by name. */
export async function countStarts(queues, store) {
  const counts = {};
  for (const [name, { rateLimit, left }] of Object.entries(queues)) {
    const queue = new XQueue({ name, rateLimit, store, onStoreError: 'wait' });
    queue.on('storeError', (error) => (counts[name] = `${error}`));
    counts[name] = 0;
    for (let i = 0; i < 100; i++) queue.add(() => counts[name]++);
    for (const end = Date.now() + 20_000; counts[name] < left && Date.now() < end;) await sleep(5);
    await sleep(200);
    queue.destroy();
  }
  return counts;
}
