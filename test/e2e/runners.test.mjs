// What the runners do in Node and in bundles, which their specs in the browser cannot show.
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { test } from 'node:test';
import { XQueue } from 'ngx-xqueue/core';
import { XBatch, xMap, XQueuer } from 'ngx-xqueue/runners';
import { bundleCode } from '../support/bundle.mjs';
import { sleep } from '../support/wait.mjs';

const CALLERS = [...'abcde'];
const storage = new AsyncLocalStorage();
const asEachCaller = (call) => CALLERS.map((caller) => storage.run(caller, call));
const readCaller = () => sleep(1).then(() => storage.getStore());

test("xMap's tasks on a shared queue run in their own caller's async context", async () => {
  const queue = new XQueue({ concurrency: 2 });
  const results = await Promise.all(
    asEachCaller(() => xMap([1, 2, 3], readCaller, { queue, batchSize: 2 })),
  );
  assert.deepEqual(
    results,
    CALLERS.map((caller) => [caller, caller, caller]),
  );
});

test('a task that XBatch held back runs in the async context of its add', async () => {
  const batch = new XBatch({ concurrency: 1 });
  asEachCaller(() => batch.add(readCaller));
  assert.deepEqual(await batch.allSettled(), CALLERS);
});

test("XQueuer's worker runs in the async context of each item's add", async () => {
  const seen = [];
  const queuer = new XQueuer({
    worker: readCaller,
    concurrency: 1,
    onSuccess: (caller) => seen.push(caller),
  });
  asEachCaller(() => queuer.add('item'));
  await queuer.onIdle();
  assert.deepEqual(seen, CALLERS);
});

test("a production bundle has none of the runners' warnings", async () => {
  const bundleWith = (define) =>
    bundleCode("export * from 'ngx-xqueue/runners';", { minify: true, define });
  const [development, production] = ['"development"', '"production"'];
  const warning = /no effect|is an option of/;
  assert.match(await bundleWith({ 'process.env.NODE_ENV': development }), /is an option of/);
  assert.doesNotMatch(await bundleWith({ ngDevMode: 'false' }), warning);
  assert.doesNotMatch(await bundleWith({ 'process.env.NODE_ENV': production }), warning);
});
