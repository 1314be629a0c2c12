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

/** A window and a bucket, each with the estimate still in flight and with it spent. */
const CORRECTIONS = [undefined, 100].flatMap((burst) =>
  [0, 5000].map((transit) => ({ burst, transit })),
);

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

  async 'keeps a reserve that an urgent task gets at once'({ join, run, starts }) {
    const options = { rateLimit: { limit: 60, interval: 60_000 }, reserve: { share: 0.1 } };
    const queues = times(10, () => join(options));
    times(500, (i) => run(queues[i % 10]).catch(() => undefined));
    while (starts.length < 54) await sleep(10);
    await sleep(200);
    assert(starts.length === 54, `${starts.length} background tasks started`);
    // Without the reserve, these would wait for longer than their `maxWait`.
    await Promise.all(times(6, (i) => run(i % 2 ? queues[i] : join(options), { priority: 1 })));
    run(join(options), { priority: 1 }).catch(() => undefined);
    await sleep(200);
    assert(starts.length === 60, `${starts.length} tasks started`);
  },

  async 'counts requests beside cost'({ join, run, starts }) {
    for (const burst of [undefined, 1]) {
      const rateLimit = [
        { limit: 100, interval: 150 },
        { limit: burst ?? 3, interval: burst ? 30 : 150, unit: 'requests', burst },
      ];
      const queues = times(3, () => join({ rateLimit }));
      await Promise.all(times(12, (i) => run(queues[i % 3], { cost: [0, 2, 60, 0][i % 4] })));
      assertKept(starts, rateLimit[0]);
      const requests = starts.splice(0).map(({ at }) => ({ at, cost: 1 }));
      assertKept(requests, rateLimit[1]);
      await sleep(200);
    }
  },

  async 'gives back what a task did not use'({ join, run, starts, name }) {
    for (const [i, { burst, transit }] of CORRECTIONS.entries()) {
      const options = {
        name: name + i,
        transit,
        rateLimit: { limit: 100, interval: 3_600_000, burst },
      };
      const first = run(join(options), { cost: 90, actualCost: () => 10 }, () => sleep(100));
      await run(join(options), { cost: 5 });
      await first;
      await run(join(options), { cost: 85 });
      run(join(options), { cost: 5 }).catch(() => undefined);
      await sleep(100);
      assert(starts.splice(0).length === 3, 'more was given back than the difference');
    }
  },

  async 'charges what a task used beyond its estimate, as one request'({
    join,
    run,
    starts,
    name,
  }) {
    for (const [i, { burst, transit }] of CORRECTIONS.entries()) {
      const rateLimit = [
        { limit: 100, interval: 3_600_000, burst },
        { limit: 3, interval: 3_600_000, unit: 'requests' },
      ];
      const options = { name: name + i, transit, rateLimit };
      const queue = join(options);
      await run(queue, { cost: 10, actualCost: () => 80 }, () => sleep(50));
      // Its exchange follows the one that carries the correction.
      await run(queue, { cost: 15 });
      const late = join(options);
      run(late, { cost: 10 }).catch(() => undefined);
      await sleep(100);
      assert(starts.length === 2, 'the difference was not charged');
      late.destroy();
      await run(join(options), { cost: 5 });
      starts.length = 0;
    }
  },

  async 'keeps the limit of each lane, and lets other lanes pass'({ join, run, starts }) {
    const perLane = { rateLimit: { limit: 2, interval: 3_600_000 } };
    const queues = times(3, () => join({ perLane, rateLimit: { limit: 7, interval: 3_600_000 } }));
    const ran = [];
    const add = (queue, lane) => run(queue, { lane }, () => ran.push(lane));
    for (const queue of queues) times(2, () => add(queue, 'a/ "b"').catch(() => undefined));
    await Promise.all(queues.map((queue, i) => add(queue, `${i}`)));
    await Promise.all([add(queues[0], undefined), add(queues[1], '')]);
    add(queues[2], 'c').catch(() => undefined);
    await sleep(200);
    assert(ran.filter((lane) => lane === 'a/ "b"').length === 2, 'a lane passed its limit');
    assert(starts.length === 7, `${starts.length} tasks started`);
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
  const queues = [];
  const join = (options) => {
    queues.push(new XQueue({ name, store: connect(), maxWait: 30_000, ...options }));
    return queues.at(-1).on('storeError', (error) => errors.push(error));
  };
  const run = (queue, options = {}, work = undefined) =>
    queue.add(
      () => (starts.push({ at: performance.now(), cost: options.cost ?? 1 }), work?.()),
      options,
    );
  await CONTRACT[clause]({ join, run, starts, name });
  for (const queue of queues) queue.destroy();
  assert(!errors.length, `the store failed: ${errors[0]}`);
}
