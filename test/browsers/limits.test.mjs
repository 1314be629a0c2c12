/* global page, queue */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Router } from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { CLAUSES } from '../support/store-contract.mjs';
import { bundlePage, inEachEngine } from './support/site.mjs';

const scripts = { app: await bundlePage() };
const burst = (tab, options) => tab.evaluate((options) => page.burst(options), options);

inEachEngine((openSite) => {
  test('a burst of 100 requests against 20 a second gets no 429', async (t) => {
    const { router, counts } = limitedApi();
    const site = await openSite(t, router, scripts);
    const succeeded = await burst(await site.open('/app'), { count: 100 });
    assert.deepEqual({ succeeded, ...counts }, { succeeded: 100, accepted: 100, refused: 0 });
  });

  test('two tabs that share the limit through tabStore get no 429', async (t) => {
    const { router, counts } = limitedApi();
    const site = await openSite(t, router, scripts);
    const tabs = [await site.open('/app'), await site.open('/app?fetch')];
    await Promise.all(tabs.map((tab) => burst(tab, { count: 40, isShared: true })));
    assert.deepEqual(counts, { accepted: 80, refused: 0 });
  });

  test('tabStore keeps the contract', async (t) => {
    const site = await openSite(t, Router(), scripts);
    const tab = await site.open('/app');
    for (const clause of CLAUSES) {
      await tab.evaluate((clause) => page.checkClause(clause, page.tabStore), clause);
    }
  });

  test('a page that is busy with tabStore as it leaves holds up no other, and goes on later', async (t) => {
    const site = await openSite(t, Router(), scripts);
    const tab = await site.open('/app');
    const runTask = () => {
      const rateLimit = { limit: 1e6, interval: 1000 };
      const options = { name: 'api', rateLimit, store: page.tabStore(), onStoreError: 'wait' };
      globalThis.queue ??= new page.XQueue(options);
      return queue.add(() => 'ran');
    };
    let restored = 0;
    for (let round = 0; round < 3; round++) {
      await tab.evaluate(runTask);
      await tab.evaluate(() => {
        addEventListener('pagehide', () => queue.add(() => 1), { once: true });
        for (let i = 0; i < 200; i++) queue.add(() => 1);
      });
      await tab.follow('/app?next');
      assert.equal(await tab.evaluate(runTask), 'ran');
      if ((await tab.back()).isRestored) restored++;
      assert.equal(await tab.evaluate(runTask), 'ran');
    }
    t.diagnostic(`${restored} of 3 came from the back/forward cache`);
  });
});
