import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { after, test } from 'node:test';
import express from 'express';
import { XQueue } from 'ngx-xqueue/core';
import { redisStore } from 'ngx-xqueue/redis';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { LIMIT_FIXTURES, madeNow, readFixture, startsLeft } from '../support/fixtures.mjs';
import { freePort, startRedis } from '../support/processes.mjs';
import { connect } from '../support/redis.mjs';
import { checkClause, CLAUSES } from '../support/store-contract.mjs';
import { countStarts } from '../support/stored-limits.mjs';
import { sleep, times, until } from '../support/wait.mjs';

const LIBRARIES = ['redis', 'ioredis'];
const port = await freePort();
let stopRedis = await startRedis(port);
const connections = await Promise.all(LIBRARIES.map((library) => connect(library, port)));
const admin = connections[1].client;

after(async () => {
  for (const { close } of connections) close();
  await stopRedis();
});

const join = (name, options, client = admin) =>
  new XQueue({
    name,
    store: redisStore(client),
    rateLimit: { limit: 1, interval: 300 },
    maxWait: 20_000,
    ...options,
  });

/** How long a task has to wait. */
function waitOf(queue) {
  const addedAt = performance.now();
  return queue.add(() => performance.now() - addedAt);
}

LIBRARIES.forEach((library, i) => {
  for (const clause of CLAUSES) {
    test(`redisStore with ${library} ${clause}`, () =>
      checkClause(clause, () => redisStore(connections[i].client)));
  }
});

for (const name of LIMIT_FIXTURES) {
  test(`redisStore keeps the limits of ${name}`, async () => {
    const fixture = readFixture(name);
    await admin.flushall();
    for (const [key, stored] of Object.entries(fixture.redis)) {
      // A log is a list of members and scores, which ZADD takes the other way round.
      if (Array.isArray(stored)) await admin.zadd(key, ...stored.toReversed());
      else await admin.set(key, JSON.stringify(madeNow(JSON.parse(stored), fixture)));
    }
    assert.deepEqual(await countStarts(fixture.queues, redisStore(admin)), startsLeft(fixture));
  });
}

test('keys take the prefix, share a hash tag and expire', async () => {
  await waitOf(join('a}b', { store: redisStore(admin, { prefix: 'shop:' }) }));
  await until(async () => (await admin.keys('shop:*')).length === 2);
  const keys = (await admin.keys('shop:*')).sort();
  assert.deepEqual(keys, ['shop:{a%7Db}:log', 'shop:{a%7Db}:state']);
  for (const key of keys) {
    const left = await admin.pttl(key);
    assert.ok(left > 0 && left < 10_000);
  }
});

test('version 1 of the stored state opens, also after the clock was set back a day', async () => {
  for (const setBack of [0, 86_400_000]) {
    const [seconds, microseconds] = await admin.time();
    const offset = 5000 - Math.floor(seconds * 1000 + microseconds / 1000) - setBack;
    const startedAt = performance.now();
    await admin.set(
      `ngx-xqueue:{v1-${setBack}}:state`,
      `{"version":1,"now":5000,"offset":${offset},"expiresAt":6350,"span":1000,"heldUntil":5100,"total":8,"forgotten":7,"fullAt":{},` +
        '"flights":[{"id":"a","cost":1,"landsAt":5200,"isUsed":true}],"line":[{"client":"b","cost":1,"dueAt":5010}]}',
    );
    await admin.zadd(`ngx-xqueue:{v1-${setBack}}:log`, 8, '4400.000 8.000000');
    const queue = join(`v1-${setBack}`, { rateLimit: { limit: 3, interval: 1000 } });
    const starts = await queue.addAll(times(2, () => () => performance.now() - startedAt));
    assert.ok(starts[0] > 80 && starts[1] > 380, `${starts}`);
  }
});

test('damaged state is waited out for a window, and replaced', async () => {
  const damages = [
    (key) => admin.set(key, 'rubbish'),
    (key) => admin.set(key, '{"version":1,"now":"x"}'),
    (key) => admin.set(key, '7'),
    (key) => admin.lpush(key, 'a list'),
    (key) =>
      admin.set(
        key,
        '{"version":1,"now":0,"offset":-9e12,"expiresAt":300,"span":300,"heldUntil":1e15,"total":0,"forgotten":0,"fullAt":{},"flights":{},"line":{}}',
      ),
  ];
  for (const [i, damage] of damages.entries()) {
    await damage(`ngx-xqueue:{damaged-${i}}:state`);
    assert.ok((await waitOf(join(`damaged-${i}`, { onStoreError: 'wait' }))) > 295);
  }
});

test('newer state is left alone', async () => {
  await admin.set('ngx-xqueue:{newer}:state', '{"version":2}');
  const queue = join('newer');
  const [[error]] = await Promise.all([once(queue, 'storeError'), waitOf(queue)]);
  assert.match(error.message, /format 2/);
  assert.equal(await admin.get('ngx-xqueue:{newer}:state'), '{"version":2}');
});

for (const killsOne of [false, true]) {
  test(`four processes get no refusal${killsOne ? ', with one killed in mid-run' : ''}`, async (t) => {
    const { router, counts } = limitedApi();
    const { url, close } = await listen(express().use(router));
    t.after(close);
    const script = new URL('redis-client.mjs', import.meta.url);
    const children = times(4, (i) =>
      fork(script, [LIBRARIES[i % 2], port, url, 40], { execArgv: [] }),
    );
    const exits = Promise.all(children.map(async (child) => (await once(child, 'exit'))[0]));
    if (killsOne) {
      await until(() => counts.accepted >= 50);
      children[0].kill('SIGKILL');
    }
    assert.deepEqual(await exits, [killsOne ? null : 0, 0, 0, 0]);
    assert.equal(counts.refused, 0);
    assert.ok(counts.accepted >= (killsOne ? 120 : 160));
  });
}

test('with Redis stopped and restarted, every task settles as its onStoreError says', async () => {
  const runs = connections.flatMap(({ client }) =>
    ['local', 'wait'].map((onStoreError) => {
      const queue = join(
        `outage-${Math.random()}`,
        { onStoreError, rateLimit: { limit: 5, interval: 500 }, maxWait: 60_000 },
        client,
      );
      const run = { onStoreError, queue, errors: 0 };
      queue.on('storeError', () => run.errors++);
      return { run, done: queue.addAll(times(30, () => () => undefined)) };
    }),
  );
  const completed = (mode) =>
    runs
      .filter(({ run }) => run.onStoreError === mode)
      .map(({ run }) => run.queue.counts.completed);
  await until(() => runs.every(({ run }) => run.queue.counts.completed));
  await stopRedis();
  await sleep(100);
  const whenStopped = completed('wait');
  await until(
    () => completed('local').every((count) => count === 30) && runs.every(({ run }) => run.errors),
  );
  assert.deepEqual(completed('wait'), whenStopped);
  assert.ok(whenStopped.every((count) => count < 30));

  stopRedis = await startRedis(port);
  await Promise.all(runs.map(({ done }) => done));
});

const TROUBLES = {
  'is out of memory': {
    message: /OOM/,
    begin: () => admin.config('SET', 'maxmemory', '1'),
    end: () => admin.config('SET', 'maxmemory', '0'),
  },
  'is read-only': {
    message: /READONLY/,
    begin: async () => admin.replicaof('127.0.0.1', await freePort()),
    end: () => admin.replicaof('NO', 'ONE'),
  },
  'has restarted': {
    message: /lost its record/,
    async begin() {
      await stopRedis();
      stopRedis = await startRedis(port);
      await until(() => admin.status === 'ready' && connections[0].client.isReady);
    },
  },
  'has evicted the log': {
    message: /lost its record/,
    begin: async () => admin.del(await admin.keys('*trouble*:log')),
  },
  'has evicted the state': {
    message: /lost its record/,
    begin: async () => admin.del(await admin.keys('*trouble*:state')),
  },
};

for (const [trouble, { message, begin, end }] of Object.entries(TROUBLES)) {
  test(`when Redis ${trouble}, queues get storeError and keep the limit`, async (t) => {
    const options = { rateLimit: { limit: 10, interval: 60_000 }, onStoreError: 'wait' };
    const queues = times(4, (i) => join(`trouble ${trouble}`, options, connections[i % 2].client));
    const errors = queues.map(() => []);
    let started = 0;
    queues.forEach((queue, i) => queue.on('storeError', (error) => errors[i].push(error.message)));
    t.after(() => queues.forEach((queue) => queue.destroy()));
    for (const queue of queues) await queue.addAll(times(2, () => () => started++));
    await sleep(50);

    await begin();
    try {
      for (const queue of queues) queue.addAll(times(8, () => () => started++));
      await until(() => errors.every((list) => list.some((text) => message.test(text))), 10);
      await sleep(500);
      assert.ok(started <= 10, `${started} started`);
    } finally {
      await end?.();
    }
    if (end) await until(() => started === 10, 10);
    await sleep(500);
    assert.equal(started, end ? 10 : 8);
  });
}

for (const part of ['log', 'state']) {
  test(`when Redis has evicted a lane's ${part}, that lane alone waits`, async (t) => {
    const name = `lane-loss-${part}`;
    const perLane = { rateLimit: { limit: 2, interval: 60_000 } };
    const options = { rateLimit: undefined, perLane, onStoreError: 'wait' };
    const queues = times(2, () => join(name, options));
    const errors = [];
    const started = [];
    t.after(() => queues.forEach((queue) => queue.destroy()));
    for (const queue of queues) {
      queue.on('storeError', (error) => errors.push(error.message));
      await queue.add(() => {}, { lane: 'a' });
    }
    const key = `ngx-xqueue:{${encodeURIComponent(`${name}/lane/a`)}}`;
    await until(async () => (await admin.zcard(`${key}:log`)) === 2);

    await admin.del(`${key}:${part}`);
    for (const queue of queues)
      for (const lane of ['a', 'b']) queue.add(() => started.push(lane), { lane });
    await until(() => errors.length >= 2 && started.length >= 2);
    await sleep(500);
    assert.deepEqual(started, ['b', 'b']);
    for (const message of errors) assert.match(message, /lost its record of what lane "a"/);
  });
}
