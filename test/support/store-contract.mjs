// What every store must do, in real time. It runs in Node and in the browser.
// Only lower bounds on time are asserted, so a slow machine cannot fail it.
import { XQueue } from 'ngx-xqueue/core';

/** Absorbs the granularity of clocks, and the moment between a grant and its task. */
const TOLERANCE = 3;

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

function assert(isTrue, message) {
  if (!isTrue) throw new Error(message);
}

function assertKept(starts, { limit, interval }) {
  for (const { at: from } of starts) {
    const inWindow = starts.filter(({ at }) => at >= from && at < from + interval - TOLERANCE);
    const spent = inWindow.reduce((sum, { cost }) => sum + cost, 0);
    assert(spent <= limit, `${spent} was spent within ${interval} ms`);
  }
}

/** Each is given `join(options)`, which makes one more queue on the store, and `run(queue, ...)`. */
const CONTRACT = {
  async 'keeps stacked limits with mixed costs'({ join, run, starts }) {
    const rateLimit = [
      { limit: 4, interval: 100 },
      { limit: 10, interval: 500 },
    ];
    const queues = times(3, () => join({ rateLimit }));
    await Promise.all(times(15, (i) => run(queues[i % 3], { cost: i % 4 ? 1 : 3 })));
    for (const limit of rateLimit) assertKept(starts, limit);
  },

  async 'shares a bucket'({ join, run, starts }) {
    const queues = times(3, () => join({ rateLimit: { limit: 20, interval: 1000, burst: 3 } }));
    await Promise.all(times(12, (i) => run(queues[i % 3])));
    for (const steps of [1, 2, 5, 9])
      assertKept(starts, { limit: 2 + steps, interval: 50 * steps });
  },

  async 'begins a window when the task ends'({ join, run, starts }) {
    const options = { rateLimit: { limit: 1, interval: 100 }, transit: 600_000 };
    await Promise.all(times(3, () => run(join(options), {}, () => sleep(100))));
    assertKept(starts, { limit: 1, interval: 200 });
  },

  async 'frees the quota of a task that never ends, after its transit'({ join, run, starts }) {
    const options = { rateLimit: { limit: 1, interval: 100 }, transit: 200 };
    await new Promise((started) => run(join(options), {}, () => new Promise(() => started())));
    await run(join(options));
    assertKept(starts, { limit: 1, interval: 300 });
  },

  async 'shares a hold, also without a rate limit'({ join, run, starts }) {
    const heldAt = performance.now();
    join().holdFor(600);
    await sleep(300);
    await run(join());
    assert(starts[0].at - heldAt >= 600 - TOLERANCE, 'it started during the hold');
  },

  async 'takes back the grant of a canceled task'({ join, run, starts }) {
    const options = { rateLimit: { limit: 1, interval: 3_600_000 } };
    const queue = join(options);
    run(queue, { id: 'a' }).catch(() => undefined);
    await Promise.resolve();
    queue.cancel('a');
    await run(join(options));
    assert(starts.length === 1, 'the canceled task ran');
  },

  async 'starves neither a latecomer nor a costly task'({ join, run, starts }) {
    const options = { rateLimit: { limit: 4, interval: 60 } };
    const greedy = times(2, () => join(options));
    for (const queue of greedy) times(200, () => run(queue).catch(() => undefined));
    await sleep(100);
    await run(join(options), { cost: 4 });
    assert(starts.length < 200, 'it had to wait for the greedy queues');
    for (const queue of greedy) queue.destroy();
  },

  async 'keeps names apart, whatever they hold'({ join, run, starts, name }) {
    const names = ['', '}', '{a}', '"] redis.call("flushall") --', '__proto__', '\n😀'];
    const options = { rateLimit: { limit: 1, interval: 3_600_000 } };
    await Promise.all(names.map((start) => run(join({ ...options, name: start + name }))));
    assert(starts.length === names.length, 'a task did not run');
  },
};

export const CLAUSES = Object.keys(CONTRACT);

/** `connect()` gives the store as one more participant would have it. */
export async function checkClause(clause, connect) {
  const name = `${clause} ${Math.random()}`;
  const starts = [];
  const errors = [];
  const join = (options) =>
    new XQueue({ name, store: connect(), maxWait: 30_000, ...options }).on('storeError', (error) =>
      errors.push(error),
    );
  const run = (queue, options = {}, work = undefined) =>
    queue.add(
      () => (starts.push({ at: performance.now(), cost: options.cost ?? 1 }), work?.()),
      options,
    );
  await CONTRACT[clause]({ join, run, starts, name });
  assert(!errors.length, `the store failed: ${errors[0]}`);
}
