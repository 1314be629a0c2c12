/* global page, outbox */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { times, until } from '../support/wait.mjs';
import { returnFromCache, testOfCache } from './support/leave-and-return.mjs';
import { bundlePage, inEachEngine, loggingApi } from './support/site.mjs';

const scripts = { app: await bundlePage() };

async function start(tab) {
  await tab.evaluate(() => page.startOutbox());
  return tab;
}
const send = (tab, ...bodies) => tab.evaluate((bodies) => page.send(bodies), bodies);
const statesIn = (tab) =>
  tab.evaluate(() =>
    outbox
      .entries()
      .map(({ state }) => state)
      .join(),
  );
const untilStates = (tab, states) => until(async () => (await statesIn(tab)) === states);
const numbersIn = (log) => log.map(({ body }) => body.n);

inEachEngine((openSite, engine) => {
  testOfCache(
    'send works after a link, and after coming back from the back/forward cache',
    async (t) => {
      const { api, log } = loggingApi();
      const site = await openSite(t, api, scripts);
      const tab = await start(await site.open('/app'));
      await tab.evaluate(() => outbox.read('any'));
      await tab.follow('/app?next');
      await send(await start(tab), { n: 1 });
      await untilStates(tab, '');
      await returnFromCache(tab);
      await send(tab, { n: 2 });
      await untilStates(tab, '');
      assert.deepEqual(numbersIn(log), [1, 2]);
    },
  );

  for (const backend of ['xhr', 'fetch']) {
    test(`with ${backend}, a redirect to sign in keeps the entries, and an ordinary one delivers`, async (t) => {
      let location = '/login?next=/api';
      const { api, log } = loggingApi(({ method }, response) =>
        method === 'GET' ? response.json({}) : response.redirect(302, location),
      );
      const site = await openSite(t, api, scripts);
      const tab = await start(await site.open(`/app?${backend}`));
      await send(tab, { n: 1 }, { n: 2 }, { n: 3 });
      await untilStates(tab, 'unauthorized,waiting,waiting');
      location = '/api/orders/7';
      log.length = 0;
      await tab.evaluate(() => outbox.resume());
      await untilStates(tab, '');
      assert.deepEqual(numbersIn(log.filter(({ key, body }) => key && body)), [1, 2, 3]);
    });
  }

  test('a form with a large file is the same bytes each time, after a reload too', async (t) => {
    const arrivals = [];
    const api = Router().use(express.raw({ type: '*/*', limit: '5mb' }), (request, response) => {
      arrivals.push({ type: request.get('Content-Type'), bytes: request.body });
      response.status(request.get('Referer').includes('fetch') ? 200 : 401).json({});
    });
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/app'));
    await tab.evaluate(async () => {
      const body = new FormData();
      body.append('title', 'Grüße');
      body.append('scan', new File([new Uint8Array(2e6).map(() => Math.random() * 256)], 'a.bin'));
      await outbox.send({ method: 'POST', url: '/api', body });
    });
    await untilStates(tab, 'unauthorized');
    await tab.follow('/app?fetch');
    const refused = arrivals.length;
    await start(tab);
    await until(() => arrivals.length > refused);
    const [first, last] = [arrivals[0], arrivals.at(-1)];
    assert.ok(first.type === last.type && first.bytes.equals(last.bytes));
    const form = await new Response(last.bytes, {
      headers: { 'Content-Type': last.type },
    }).formData();
    assert.deepEqual([form.get('title'), form.get('scan').size], ['Grüße', 2e6]);
  });

  const MISHAPS = {
    async blocked(tab, site) {
      tab.evaluate(() => page.block());
      await site.untilBlocked();
      return site.unblock;
    },
    ...(engine === 'chromium' && {
      async frozen(tab) {
        await tab.setState('frozen');
        return () => tab.setState('active');
      },
    }),
  };
  for (const [name, befall] of Object.entries(MISHAPS)) {
    test(`while a tab is ${name} in mid-request, another sends, discards and goes on in order`, async (t) => {
      let answerFirst;
      const { api, log } = loggingApi((_, response) => {
        if (answerFirst) response.json({});
        answerFirst ??= () => response.json({});
      });
      const site = await openSite(t, api, scripts);
      const victim = await start(await site.open('/app?victim'));
      const [, unwanted] = await send(victim, { n: 1 }, { n: 'unwanted' }, { n: 2 });
      await until(() => answerFirst);
      const other = await site.open('/app');
      const recover = await befall(victim, site);

      const startedAt = Date.now();
      const isDiscarded = await other.evaluate(async (id) => {
        await page.startOutbox();
        return outbox.discard(id);
      }, unwanted);
      await send(other, { n: 3 });
      await untilStates(other, '');
      t.diagnostic(`done after ${Date.now() - startedAt} ms`);
      answerFirst();
      await recover();
      await untilStates(victim, '');
      assert.deepEqual([isDiscarded, numbersIn(log)], [true, [1, 1, 2, 3]]);
      assert.equal(log[0].key, log[1].key);
    });
  }

  // WebKit needs the page to finish any transaction, so there the other tabs have to wait.
  if (engine !== 'webkit') {
    test('a tab that is blocked in the middle of storing holds up no other', async (t) => {
      const { api, log } = loggingApi();
      const site = await openSite(t, api, scripts);
      const other = await start(await site.open('/app'));
      const victim = await start(await site.open('/app'));
      await send(other, { n: 1 });
      await untilStates(victim, '');
      const sent = victim.evaluate(() => {
        const { add } = IDBObjectStore.prototype;
        IDBObjectStore.prototype.add = function (...args) {
          queueMicrotask(page.block);
          return add.apply(this, args);
        };
        return page.send([{ n: 2 }]);
      });
      await site.untilBlocked();
      await send(other, { n: 3 });
      await until(() => log.length === 3, 30);
      site.unblock();
      await sent;
      assert.deepEqual(numbersIn(log), [1, 2, 3]);
    });
  }

  test('a slow request keeps its lane, and the tab that called send gets each response', async (t) => {
    const { api, log } = loggingApi(({ body }, response) =>
      setTimeout(() => response.json(body), body.n ? 0 : 4000),
    );
    const site = await openSite(t, api, scripts);
    const caller = await start(await site.open('/app'));
    await start(await site.open('/app'));
    const answers = await caller.evaluate(async () => {
      const answers = [];
      for (let n = 0; n < 40; n++) {
        const { delivered } = await outbox.send({ method: 'POST', url: '/api', body: { n } });
        answers.push((await delivered).response.body.n);
      }
      return answers;
    });
    assert.deepEqual(
      [answers, numbersIn(log)],
      times(2, () => times(40, (n) => n)),
    );
  });

  if (engine === 'chromium') {
    test('a backlog in 300 lanes is delivered six at a time', async (t) => {
      const { api, log } = loggingApi();
      const site = await openSite(t, api, scripts);
      const tab = await start(await site.open('/app'));
      const mostAtOnce = await tab.evaluate(async () => {
        const { send } = XMLHttpRequest.prototype;
        let [open, most] = [0, 0];
        XMLHttpRequest.prototype.send = function (body) {
          open++;
          most = Math.max(most, open);
          this.addEventListener('readystatechange', () => this.readyState === 4 && open--);
          send.call(this, body);
        };
        const sends = Array.from({ length: 300 }, (_, n) =>
          outbox.send({ method: 'POST', url: '/api', body: { n }, lane: `${n}` }),
        );
        const receipts = [];
        for (const sent of sends) {
          // Again each time, since an attempt that succeeds would end the pause.
          dispatchEvent(new Event('offline'));
          receipts.push(await sent);
        }
        dispatchEvent(new Event('online'));
        await Promise.all(receipts.map(({ delivered }) => delivered));
        return most;
      });
      t.diagnostic(`at most ${mostAtOnce} at once`);
      assert.equal(log.length, 300);
      assert.ok(mostAtOnce > 1 && mostAtOnce <= 6);
    });
  }
});
