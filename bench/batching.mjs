// xBatched beside dataloader: what a lookup costs, and how many requests a rate limit leads to.
import { setTimeout as sleep } from 'node:timers/promises';
import DataLoader from 'dataloader';
import { XQueue } from 'ngx-xqueue/core';
import { xBatched } from 'ngx-xqueue/runners';
import { ratio, table } from './format.mjs';
import { inNode } from './isolate.mjs';
import { repeats, scaled } from './scale.mjs';
import { inTurns } from './turns.mjs';
import { median } from './workloads.mjs';

const MAX_SIZE = 50;

/** Each gives a function for one key. */
const BATCHERS = {
  xBatched: (bulk, queue) => xBatched(bulk, { maxSize: MAX_SIZE, queue }),
  dataloader: (bulk, queue) => withDataLoader(bulk, queue),
  // Its manual's way to gather for longer, tuned by hand to the rate limit of `trickle`.
  'dataloader, gathering for 50 ms': (bulk, queue) =>
    withDataLoader(bulk, queue, (dispatch) => setTimeout(dispatch, 50)),
};

/** Its cache is off, as xBatched has none. It has no limits, so its batches go through `queue`. */
function withDataLoader(bulk, queue, batchScheduleFn) {
  const send = queue ? (keys) => queue.add(() => bulk(keys)) : bulk;
  const loader = new DataLoader(send, { maxBatchSize: MAX_SIZE, cache: false, batchScheduleFn });
  return (key) => loader.load(key);
}

/** Gives the figures as a Markdown table. Each is measured in a fresh process. */
export async function compareBatching() {
  const names = Object.keys(BATCHERS);
  const times = await inTurns(3, names, (name) =>
    inNode('batching.mjs', 'timeLookups', [name, scaled(100_000), repeats(5)]),
  );
  // These only wait.
  const trickles = await Promise.all(
    names.map((name) => inNode('batching.mjs', 'trickle', [name, scaled(200)])),
  );
  const [ours, ...others] = times.map((time) => `${time.toFixed(1)} ms`);
  const lead = Math.min(...times.slice(1)) / times[0];
  const verdict = lead < 1 ? `**${ratio(lead)}, lost**` : ratio(lead);
  const head = [`In Node, at most ${MAX_SIZE} a batch`, ...names];
  const rows = [
    ['100,000 lookups at once', `${ours} (${verdict})`, ...others],
    [
      '200 lookups 10 ms apart, under 20 requests a second: requests',
      ...trickles.map(({ requests }) => requests),
    ],
    ['The same: time', ...trickles.map(({ seconds }) => `${seconds.toFixed(1)} s`)],
  ];
  return table(head, rows);
}

/** The median milliseconds from the first lookup to the last result, after a warm-up. */
export async function timeLookups(name, count, rounds) {
  const load = BATCHERS[name](async (keys) => keys.map((key) => 2 * key));
  const times = [];
  for (let run = 0; run <= rounds; run++) {
    globalThis.gc();
    const startedAt = performance.now();
    const results = await Promise.all(Array.from({ length: count }, (_, key) => load(key)));
    times.push(performance.now() - startedAt);
    if (results.some((result, key) => result !== 2 * key))
      throw new Error(`${name} mixed up results`);
  }
  return median(times.slice(1));
}

/** Lookups that come one by one, faster than the rate limit lets requests go. */
export async function trickle(name, count) {
  let requests = 0;
  const bulk = async (keys) => {
    requests++;
    return keys;
  };
  const load = BATCHERS[name](bulk, new XQueue({ rateLimit: { limit: 20, interval: 1000 } }));
  const startedAt = performance.now();
  await Promise.all(Array.from({ length: count }, (_, key) => sleep(10 * key, key).then(load)));
  return { requests, seconds: (performance.now() - startedAt) / 1000 };
}
