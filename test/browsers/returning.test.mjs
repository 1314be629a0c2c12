// A page goes into the back/forward cache in the middle of storing, and comes back.
/* global page, outbox, queue */
import assert from 'node:assert/strict';
import { Router } from 'express';
import { until } from '../support/wait.mjs';
import { leaveAndReturn, returnFromCache, testOfCache } from './support/leave-and-return.mjs';
import { bundlePage, inEachEngine, loggingApi } from './support/site.mjs';

const scripts = { app: await bundlePage() };
const OUTBOX = 'ngx-xqueue-outbox';

inEachEngine((openSite, engine) => {
  async function openOutbox(t, answer) {
    const { api, log } = loggingApi(answer);
    const site = await openSite(t, api, scripts);
    const tab = await site.open('/app');
    await tab.evaluate(async () => {
      // A hidden page stores in another way, and the holder's tab may hide this one.
      Object.defineProperty(document, 'hidden', { value: false });
      await page.startOutbox();
      await outbox.read('any');
    });
    async function finishWith(body) {
      await tab.evaluate((body) => page.send([body]), body);
      await until(() => tab.evaluate(() => !outbox.entries().length));
      return log.map(({ body }) => body.n);
    }
    return { site, tab, finishWith };
  }

  async function sendAcrossTheCache(t, body) {
    const { site, tab, finishWith } = await openOutbox(t);
    const startSending = (body) => void (globalThis.sending = page.send([body]));
    await leaveAndReturn(site, tab, OUTBOX, () => tab.evaluate(startSending, body));
    await tab.evaluate(() => globalThis.sending);
    assert.deepEqual(await finishWith({ n: 2 }), [1, 2]);
  }

  testOfCache('send resolves on the return, and stores its entry once', (t) =>
    sendAcrossTheCache(t, { n: 1 }),
  );

  testOfCache('so does a send of a file as the page goes', async (t) => {
    const { tab, finishWith } = await openOutbox(t);
    await tab.evaluate(() => {
      const body = new Blob(['{"n":1}'], { type: 'application/json' });
      const send = () => (globalThis.sending = outbox.send({ method: 'POST', url: '/api', body }));
      addEventListener('pagehide', send, { once: true });
    });
    await tab.follow('/app?next');
    await returnFromCache(tab);
    await tab.evaluate(async () => void (await globalThis.sending));
    assert.deepEqual(await finishWith({ n: 2 }), [1, 2]);
  });

  // Chromium evicts a page whose transaction is past aborting.
  if (engine !== 'chromium') {
    testOfCache('so does a send with replaces, which cannot be aborted', (t) =>
      sendAcrossTheCache(t, { n: 1, replaces: 'draft' }),
    );

    testOfCache('read resolves on the return', async (t) => {
      const { site, tab } = await openOutbox(t);
      const startReading = () => void (globalThis.reading = outbox.read('missing'));
      await leaveAndReturn(site, tab, OUTBOX, () => tab.evaluate(startReading));
      assert.equal(await tab.evaluate(() => globalThis.reading), undefined);
    });
  }

  // The others do not cache a page that has been holding a lane's lock.
  if (engine === 'webkit') {
    for (const numbers of [[1], [1, 2]]) {
      testOfCache(`a lane of ${numbers.length} goes on from deleting an entry`, async (t) => {
        const responses = [];
        const { site, tab, finishWith } = await openOutbox(t, ({ body }, response) =>
          body.n === 1 ? responses.push(response) : response.json({}),
        );
        const bodies = numbers.map((n) => ({ n, replaces: `${n}` }));
        await tab.evaluate((bodies) => page.send(bodies), bodies);
        await until(() => responses.length);
        await leaveAndReturn(site, tab, OUTBOX, () => responses[0].json({}));
        assert.deepEqual(await finishWith({ n: 3 }), [...numbers, 3]);
      });
    }
  }

  testOfCache('a task that waits for tabStore runs on the return', async (t) => {
    const site = await openSite(t, Router(), scripts);
    const tab = await site.open('/app');
    await tab.evaluate(() => {
      const rateLimit = { limit: 1e6, interval: 1000 };
      const options = { name: 'api', rateLimit, store: page.tabStore(), onStoreError: 'wait' };
      globalThis.queue = new page.XQueue(options);
      return queue.add(() => 'ran');
    });
    const addTask = () => void (globalThis.task = queue.add(() => 'ran'));
    await leaveAndReturn(site, tab, 'ngx-xqueue-limits', () => tab.evaluate(addTask));
    assert.equal(await tab.evaluate(() => globalThis.task), 'ran');
  });
});
