import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import * as core from 'ngx-xqueue/core';
import { root } from '../../scripts/run.mjs';
import { bundleCode } from '../support/bundle.mjs';
import { LIMIT_FIXTURES, madeNow, readFixture, startsLeft } from '../support/fixtures.mjs';
import { countStarts } from '../support/stored-limits.mjs';
import { sleep } from '../support/wait.mjs';

const { memoryStore, XQueue, XSimpleSequentialQueue } = core;

function runNode(code, env) {
  const input = `import { XCancelable, XQueue } from 'ngx-xqueue/core'; ${code}`;
  const options = {
    cwd: root,
    input,
    encoding: 'utf8',
    timeout: 120_000,
    env: { ...process.env, ...env },
  };
  return spawnSync(process.execPath, ['--expose-gc', '--input-type=module'], options);
}

const QUEUES = {
  'for a slot': () => new XQueue({ concurrency: 2 }),
  'for a rate limit': () => new XQueue({ rateLimit: { limit: 1, interval: 5 } }),
  'for a store': () => new XQueue({ name: 'a', store: memoryStore() }),
  'for its lane': () => new XQueue(),
  'in a sequential queue': () => new XSimpleSequentialQueue(),
};

for (const [how, create] of Object.entries(QUEUES)) {
  test(`a task that waits ${how} runs in its caller's async context, also when retried`, async () => {
    const queue = create();
    const storage = new AsyncLocalStorage();
    const task = async ({ attempt }) => {
      const before = storage.getStore();
      await sleep(1);
      if (attempt === 1) throw new Error('once more');
      return [before, storage.getStore()];
    };
    const options = {
      retry: { retries: 1, delay: 1 },
      lane: how === 'for its lane' ? 'a' : undefined,
    };
    const callers = ['a', 'b', 'c', 'd', 'e'];
    const results = callers.map((caller) => storage.run(caller, () => queue.add(task, options)));
    results.push(queue.add(task, options));
    assert.deepEqual(
      await Promise.all(results),
      [...callers, undefined].map((caller) => [caller, caller]),
    );
  });
}

test('a production bundle for the browser has no Node import and no warning', async () => {
  const code = "export { XQueue } from 'ngx-xqueue/core';";
  assert.match(await bundleCode(code), /has no effect/);
  assert.doesNotMatch(await bundleCode(code, { minify: true }), /node:|has no effect|Did you mean/);
});

test('Node warns of a misspelt option, except in production', () => {
  const warningsIn = (NODE_ENV) => runNode('new XQueue({ concurency: 1 });', { NODE_ENV }).stderr;
  assert.match(warningsIn(''), /"concurency" has no effect.*Did you mean "concurrency"/);
  assert.equal(warningsIn('production'), '');
});

test('neither a lifted limit nor empty lanes hold memory', () => {
  const { stdout, stderr } = runNode(`
    const queue = new XQueue({ concurrency: 8, rateLimit: { limit: 1e6, interval: 86_400_000 } });
    async function heapAfter(count, optionsOf) {
      for (let i = 0; i < count; i++) queue.addDetached(() => 0, optionsOf?.(i));
      await queue.onIdle();
      await new Promise((resolve) => setTimeout(resolve, 10));
      gc();
      return process.memoryUsage().heapUsed;
    }
    const before = await heapAfter(100, (i) => ({ lane: 'warm-up ' + i }));
    const growth = [];
    for (const rateLimit of [undefined, { limit: 1e6, interval: 1 }]) {
      queue.rateLimit = rateLimit;
      growth.push((await heapAfter(200_000)) - before);
    }
    growth.push((await heapAfter(100_000, (i) => ({ lane: 'lane ' + i }))) - before);
    console.log(JSON.stringify(growth));
  `);
  assert.equal(stderr, '');
  for (const bytes of JSON.parse(stdout)) assert.ok(bytes < 1_000_000, stdout);
});

test("BUILD_TIME is the commit's time, so a second build gives the same", () => {
  const { stdout } = spawnSync('git', ['log', '-1', '--format=%ct'], { cwd: root });
  const seconds = process.env.SOURCE_DATE_EPOCH ?? `${stdout}`;
  assert.deepEqual(core.PACKAGE_INFO, {
    name: 'ngx-xqueue',
    version: core.VERSION,
    buildTime: new Date(seconds * 1000).toISOString(),
    license: 'MIT',
  });
  assert.equal(core.BUILD_TIME, core.PACKAGE_INFO.buildTime);
});

for (const name of LIMIT_FIXTURES) {
  test(`applyStoreRequest keeps the limits of ${name}, and every field that it has`, async () => {
    const fixture = readFixture(name);
    const states = {};
    const store = core.createStore({
      async exchange(queue, request) {
        const stored = states[queue] ?? madeNow(fixture.states[queue], fixture);
        const { state, answer } = core.applyStoreRequest(stored, request, Date.now());
        states[queue] = JSON.parse(JSON.stringify(state));
        return answer;
      },
    });
    assert.deepEqual(await countStarts(fixture.queues, store), startsLeft(fixture));
    // A process of that release may share the store with this one.
    const lost = Object.keys(fixture.states.window).filter((field) => !(field in states.window));
    assert.deepEqual([states.window.version, lost], [1, []]);
  });
}

test('a batch that has ended does not hold what was known of its origins', () => {
  const { stdout, stderr } = runNode(`
    import { queuedFetch } from 'ngx-xqueue/fetch';
    const send = queuedFetch(new XQueue(), { fetch: async () => new Response() });
    async function heapAfter(count) {
      await Promise.all(Array.from({ length: count }, (_, i) => send('https://host' + i + '.test/')));
      for (let round = 0; round < 3; round++) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        gc();
      }
      return process.memoryUsage().heapUsed;
    }
    const before = await heapAfter(100);
    console.log((await heapAfter(10_000)) - before);
    await send('https://last.test/');
  `);
  assert.equal(stderr, '');
  assert.ok(+stdout < 10_000_000, stdout);
});
