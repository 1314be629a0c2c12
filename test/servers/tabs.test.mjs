/* global lib */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Router } from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { openPage, serve } from '../support/browser.mjs';
import { launchPlain } from '../support/plain-browser.mjs';
import { CLAUSES } from '../support/store-contract.mjs';
import { sleep, until } from '../support/wait.mjs';

test('tabStore keeps the contract', async (t) => {
  const page = await openPage(t, Router());
  for (const clause of CLAUSES) {
    await t.test(clause, () =>
      page.evaluate((clause) => lib.checkClause(clause, lib.tabStore), clause),
    );
  }
});

/** Opens tabs on one app. Only the last is visible. */
async function openTabs(t, api, { count = 3, isShared = true, route } = {}) {
  const url = await serve(t, api);
  const open = launchPlain(t);
  const tabs = [];
  while (tabs.length < count) tabs.push(await open(url));
  const start = ([isShared, route]) =>
    lib.startApi(
      {
        concurrency: 6,
        rateLimit: { limit: 20, interval: 1000 },
        store: isShared ? lib.tabStore() : undefined,
      },
      route,
    );
  await Promise.all(tabs.map((tab) => tab.evaluate(start, [isShared, route])));
  assert.equal(await tabs[0].evaluate(() => document.visibilityState), 'hidden');
  return tabs;
}

const burst = (tab, count) => tab.evaluate((count) => lib.burst(count), count);

test('three tabs send 60 requests each, and none is refused', async (t) => {
  const { router, counts } = limitedApi();
  const results = await Promise.all((await openTabs(t, router)).map((tab) => burst(tab, 60)));
  t.diagnostic(`the tabs finished after ${results.map(({ seconds }) => seconds).join(', ')} s`);
  assert.deepEqual(counts, { accepted: 180, refused: 0 });
});

test('without the store they are refused', async (t) => {
  const { router, counts } = limitedApi();
  const tabs = await openTabs(t, router, { isShared: false, route: { retry: { retries: 0 } } });
  await Promise.all(tabs.map((tab) => burst(tab, 20)));
  assert.ok(counts.refused > 0);
});

const MISHAPS = { closed: (tab) => tab.close(), frozen: (tab) => tab.setState('frozen') };

for (const [name, befall] of Object.entries(MISHAPS)) {
  test(`with one tab ${name} in mid-run, the others finish and none is refused`, async (t) => {
    const { router, counts } = limitedApi();
    const [victim, ...others] = await openTabs(t, router);
    let isVictimDone = false;
    burst(victim, 60).then(
      () => (isVictimDone = true),
      () => undefined,
    );
    const results = Promise.all(others.map((tab) => burst(tab, 60)));
    await until(() => counts.accepted >= 50);
    await befall(victim);
    const finished = await results;
    t.diagnostic(
      `${counts.accepted} accepted in ${Math.max(...finished.map(({ seconds }) => seconds))} s`,
    );
    assert.deepEqual(
      [finished.map(({ succeeded }) => succeeded), counts.refused, isVictimDone],
      [[60, 60], 0, false],
    );
  });
}

test('a page holds no transaction from its freeze event until it resumes', async (t) => {
  const page = await openPage(t, Router());
  const log = await page.evaluate(async () => {
    const log = [];
    const queue = new lib.XQueue({ name: 'api', store: lib.tabStore(), onStoreError: 'wait' });
    const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
    const tell = (type) => (log.push(type), document.dispatchEvent(new Event(type)));
    await queue.add(pause);
    const { commit } = IDBTransaction.prototype;
    IDBTransaction.prototype.commit = function () {
      log.push('commit');
      commit.call(this);
    };
    // One transaction is open at the freeze, and the other would begin after it.
    for (const isOpen of [true, false]) {
      if (!isOpen) tell('freeze');
      const done = queue.add(pause);
      for (let tick = 0; tick < 20; tick++) await null;
      if (isOpen) tell('freeze');
      await pause();
      tell('resume');
      await done;
    }
    return log.join();
  });
  assert.equal(log.match(/freeze,resume,commit/g).length, 2);
});

test('a tab whose timers do not fire is woken for its turn by the others', async (t) => {
  const { router, counts } = limitedApi();
  const [hidden, visible] = await openTabs(t, router, { count: 2 });
  await burst(visible, 20);
  await hidden.evaluate(() => void (globalThis.setTimeout = () => 0));
  let isHiddenDone = false;
  burst(hidden, 2).then(() => (isHiddenDone = true));
  await burst(visible, 100);
  assert.deepEqual([isHiddenDone, counts], [true, { accepted: 122, refused: 0 }]);
});

test('a 429 to background work in one tab holds the others', async (t) => {
  const arrivals = [];
  const api = Router().use((_, response) =>
    response
      .set('Retry-After', '2')
      .status(arrivals.push(performance.now()) === 1 ? 429 : 200)
      .json({}),
  );
  const route = { background: true, retry: { retries: 0 } };
  const [first, second] = await openTabs(t, api, { count: 2, route });
  await burst(first, 1);
  await sleep(300);
  assert.equal((await burst(second, 1)).succeeded, 1);
  assert.ok(arrivals[1] - arrivals[0] >= 1997);
});
