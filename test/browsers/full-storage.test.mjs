// Firefox may commit the rest of a transaction when one write finds the storage full. These tests
// run into a real limit, also at moments when the page does not get the write's error event.
/* global page, outbox, tooLarge, sending */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Router } from 'express';
import { until } from '../support/wait.mjs';
import { leaveAndReturn } from './support/leave-and-return.mjs';
import { bundlePage, inFirefox, loggingApi } from './support/site.mjs';

const scripts = { app: await bundlePage() };
const OUTBOX = 'ngx-xqueue-outbox';
const LIMITED = { timeout: 90_000 };
const FOUR_MEGABYTES = { 'dom.quotaManager.temporaryStorage.fixedLimit': 4096 };

/** Runs in the page. `tooLarge` is random, since Firefox compresses what it stores. */
function preparePage() {
  const tenLetters = () => Math.random().toString(36).slice(2, 12);
  globalThis.tooLarge = Array.from({ length: 600_000 }, tenLetters).join('');
  // A hidden page stores in another way, and a second tab may hide this one.
  Object.defineProperty(document, 'hidden', { value: false });
}

/** Runs in the page. Makes `sending` resolve `'stored'` or the name of the error. */
function sendDraft({ n, largePart }) {
  const request = { method: 'POST', url: '/api', replaces: 'draft', body: { n } };
  if (largePart) request[largePart] = { n, tooLarge };
  globalThis.sending = outbox.send(request).then(
    () => 'stored',
    ({ name }) => name,
  );
}

/** Runs in the page. Gives how many records the outbox's two stores have together. */
async function countRecords(name) {
  const resultOf = (request) =>
    new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const transaction = (await resultOf(indexedDB.open(name))).transaction(['entries', 'bodies']);
  const count = (store) => resultOf(transaction.objectStore(store).count());
  const [entries, bodies] = await Promise.all([count('entries'), count('bodies')]);
  return entries + bodies;
}

/**
 * Runs in the page. Makes the next call of `method` too large. Its transaction ends without an
 * event, as in the cache, for the cases in which a test cannot make the page go at that moment.
 */
function failUnseen(method) {
  const write = IDBObjectStore.prototype[method];
  IDBObjectStore.prototype[method] = function (value, key) {
    IDBObjectStore.prototype[method] = write;
    const { transaction } = this;
    transaction.onerror = null;
    transaction.oncomplete = transaction.onabort = () => {
      document.dispatchEvent(new Event('freeze'));
      document.dispatchEvent(new Event('resume'));
    };
    return write.call(this, { ...value, tooLarge }, key);
  };
}

inFirefox(FOUR_MEGABYTES, (openSite) => {
  async function openOutbox(t) {
    const { api, log } = loggingApi();
    const site = await openSite(t, api, scripts);
    async function openTab() {
      const tab = await site.open('/app');
      await tab.evaluate(preparePage);
      await tab.evaluate(async () => {
        await page.startOutbox();
        await outbox.read('any');
      });
      return tab;
    }
    async function finishWith(tab, body) {
      await tab.evaluate((body) => page.send([body]), body);
      await until(() => tab.evaluate(() => !outbox.entries().length));
      return log.map(({ body }) => body.n);
    }
    return { site, tab: await openTab(), openTab, finishWith };
  }

  const outcomeIn = (tab) => tab.evaluate(() => sending);

  for (const largePart of ['body', 'meta']) {
    const sendTooMuch = (tab) => tab.evaluate(sendDraft, { n: 1, largePart });

    test(`no room for the ${largePart}: send rejects, and leaves nothing`, LIMITED, async (t) => {
      const { tab, finishWith } = await openOutbox(t);
      await sendTooMuch(tab);
      assert.equal(await outcomeIn(tab), 'QuotaExceededError');
      assert.equal(await tab.evaluate(countRecords, OUTBOX), 0);
      assert.deepEqual(await finishWith(tab, { n: 2 }), [2]);
    });

    test(`no room for the ${largePart}: so it does after the cache`, LIMITED, async (t) => {
      const { site, tab, finishWith } = await openOutbox(t);
      await leaveAndReturn(site, tab, OUTBOX, () => sendTooMuch(tab));
      assert.equal(await outcomeIn(tab), 'QuotaExceededError');
      assert.equal(await tab.evaluate(countRecords, OUTBOX), 0);
      assert.deepEqual(await finishWith(tab, { n: 2 }), [2]);
    });

    test(`no room for the ${largePart}: the lane goes on without the page`, LIMITED, async (t) => {
      const { site, tab, openTab, finishWith } = await openOutbox(t);
      async function sendFromAnotherTab() {
        assert.deepEqual(await finishWith(await openTab(), { n: 2 }), [2]);
      }
      await leaveAndReturn(site, tab, OUTBOX, () => sendTooMuch(tab), sendFromAnotherTab);
    });

    test(`no room for the ${largePart}: the earlier draft is kept`, LIMITED, async (t) => {
      const { site, tab, finishWith } = await openOutbox(t);
      await tab.evaluate(async (name) => {
        // The lane waits behind an entry that cannot be read.
        const opening = indexedDB.open(name);
        await new Promise((resolve) => (opening.onsuccess = resolve));
        const entries = opening.result.transaction('entries', 'readwrite').objectStore('entries');
        entries.add({ version: 99, id: 'blocker', owner: null, lane: 'default' });
        opening.result.close();
      }, OUTBOX);
      await tab.evaluate(sendDraft, { n: 0 });
      await outcomeIn(tab);
      await leaveAndReturn(site, tab, OUTBOX, () => sendTooMuch(tab));
      await outcomeIn(tab);
      await tab.evaluate(() => outbox.discard('blocker'));
      assert.deepEqual(await finishWith(tab, { n: 2 }), [0, 2]);
    });
  }

  for (const [part, method] of Object.entries({ entry: 'add', body: 'put' })) {
    test(`no room for the ${part} at first: it is stored on the return`, LIMITED, async (t) => {
      const { tab, finishWith } = await openOutbox(t);
      await tab.evaluate(failUnseen, method);
      await tab.evaluate(sendDraft, { n: 1 });
      assert.equal(await outcomeIn(tab), 'stored');
      assert.deepEqual(await finishWith(tab, { n: 2 }), [1, 2]);
    });
  }

  test('tabStore counts a start whose first write found no room', LIMITED, async (t) => {
    const site = await openSite(t, Router(), scripts);
    const tab = await site.open('/app');
    await tab.evaluate(preparePage);
    await tab.evaluate(failUnseen, 'put');
    const secondStart = await tab.evaluate(async () => {
      const rateLimit = { limit: 1, interval: 2000 };
      const startInNewQueue = () =>
        new page.XQueue({ name: 'api', rateLimit, store: page.tabStore() }).add(() => Date.now());
      const beforeFirst = Date.now();
      await startInNewQueue();
      return (await startInNewQueue()) - beforeFirst;
    });
    assert.ok(secondStart >= 2000, `${secondStart} ms`);
  });
});
