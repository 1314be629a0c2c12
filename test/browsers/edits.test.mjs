/* global page, outbox, clock */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Router } from 'express';
import { root } from '../../scripts/run.mjs';
import { bundle } from '../support/bundle.mjs';
import { times, until } from '../support/wait.mjs';
import { AGENT } from './support/engines.mjs';
import { inEachEngine, loggingApi } from './support/site.mjs';

const scripts = { app: await bundle('test/browsers/support/editor-page.mjs', { minify: true }) };

async function start(tab, options) {
  await tab.evaluate((options) => page.start(options), options);
  return tab;
}
const post = (tab, name) => tab.evaluate((name) => page.post(name), name);
const untilListed = (tab, expected) =>
  until(async () => {
    const entries = await tab.evaluate(() => outbox.ready() && outbox.entries());
    return entries && entries.map(({ url, state }) => `${url} ${state}`).join() === expected;
  });

/** Serves the app under `/api/worker/`, with Angular's service worker. */
function angularWorker() {
  const worker = readFileSync(`${root}node_modules/@angular/service-worker/ngsw-worker.js`);
  const manifest = {
    configVersion: 1,
    index: '/api/worker/app',
    assetGroups: [],
    dataGroups: [],
    hashTable: {},
    navigationUrls: [],
  };
  return Router()
    .get('/ngsw-worker.js', (_, response) => response.type('js').send(worker))
    .get('/ngsw.json', (_, response) => response.json(manifest))
    .get('/app', (_, response) =>
      response.send(`${AGENT}<script type="module" src="/scripts/app"></script>`),
    );
}

/** Gives a function that takes a request's body from its socket, up to a total of bytes. */
function readerOf(request) {
  const chunks = request.iterator({ destroyOnReturn: false });
  let count = 0;
  return async (total) => {
    while (count < total) count += (await chunks.next()).value.length;
  };
}

inEachEngine((openSite) => {
  test('an entry waits for its user while another tab has signed in as someone else', async (t) => {
    const cookies = [];
    let held;
    const { api } = loggingApi((request, response) => {
      cookies.push(`${request.body.name} ${request.get('Cookie').match(/user=(\w+)/)[1]}`);
      if (held) response.json({});
      held ??= response;
    });
    const site = await openSite(t, api, scripts);
    const [a, b] = [await start(await site.open('/app')), await start(await site.open('/app'))];
    await a.evaluate(() => page.signIn('ann'));
    await post(a, 'hers');
    await until(() => held);
    await b.evaluate(() => page.signIn('bob'));
    await untilListed(a, '/api/hers unauthorized');
    held.sendStatus(503);
    await a.evaluate(() => dispatchEvent(new Event('online')));
    await post(b, 'bobs');
    await untilListed(b, '');
    await b.evaluate(() => page.signIn('ann'));
    await untilListed(a, '');
    assert.deepEqual([...new Set(cookies)], ['hers ann', 'bobs bob']);
  });

  test('an answer from before a wipe deletes no entry that was stored since', async (t) => {
    let held;
    const { api } = loggingApi(({ body }, response) =>
      body.name === 'old' ? (held = response) : response.sendStatus(401),
    );
    const site = await openSite(t, api, scripts);
    const a = await start(await site.open('/app'));
    await post(a, 'old');
    await until(() => held);
    const b = await site.open('/app');
    await b.evaluate(
      () =>
        new Promise((resolve) => {
          indexedDB.deleteDatabase('ngx-xqueue-outbox').onsuccess = () => resolve();
        }),
    );
    const blocked = a.evaluate(() => {
      const request = new XMLHttpRequest();
      request.open('GET', '/block', false);
      request.send();
    });
    await site.untilBlocked();
    held.json({});
    await post(await start(b), 'new');
    site.unblock();
    await blocked;
    await until(() => a.evaluate(() => outbox.entries().every(({ url }) => url !== '/api/old')));
    const stored = await b.evaluate(() => outbox.pending('n'));
    assert.deepEqual(
      stored.map(({ body }) => body),
      [{ name: 'new' }],
    );
  });

  test('text that an input method has not confirmed survives a reload', async (t) => {
    const { api, log } = loggingApi();
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/app'));
    await tab.evaluate(() => {
      const { input } = page.showEditor({ viaOutbox: true });
      const show = (value, isComposing) => {
        input.value = value;
        input.dispatchEvent(new InputEvent('input', { bubbles: true, isComposing }));
      };
      show('a', false);
      input.dispatchEvent(new CompositionEvent('compositionstart', { bubbles: true }));
      show('aにほん', true);
    });
    await tab.reload();
    await untilListed(await start(tab), '');
    assert.deepEqual(log.at(-1).body, { text: 'aにほん' });
  });

  test('text that waits for a blur is saved when its component is destroyed', async (t) => {
    const { api, log } = loggingApi();
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/app'));
    await tab.evaluate(() => {
      const { component } = page.showEditor({ updateOn: 'blur' });
      document.execCommand('insertText', false, 'abc');
      component.destroy();
    });
    await until(() => log.length);
    assert.deepEqual(
      log.map(({ body }) => body),
      [{ text: 'abc' }],
    );
  });

  test("two tabs whose onDelivered each amend the other's lane both finish", async (t) => {
    const held = [];
    const { api, log } = loggingApi(({ body }, response) =>
      body.name.endsWith('1') ? held.push(response) : response.json({}),
    );
    const site = await openSite(t, api, scripts);
    const tabs = [];
    // The first tab is busy with one lane, so the second gets the other.
    for (const [lane, concurrency] of [
      ['a', 1],
      ['b', 6],
    ]) {
      const tab = await site.open('/app');
      await tab.evaluate(
        (concurrency) =>
          page.start({
            concurrency,
            async onDelivered({ url, lane }) {
              const other = outbox.entries().findLast((entry) => entry.lane !== lane);
              if (url.endsWith('1') && other) await outbox.amend(other.id, { meta: 'amended' });
            },
          }),
        concurrency,
      );
      tabs.push(tab);
      await post(tab, `${lane}1`);
      await post(tab, `${lane}2`);
      await until(() => held.length === tabs.length);
    }
    await until(() => tabs[0].evaluate(() => outbox.entries().length === 4));
    for (const response of held) response.json({});
    // Sooner than the minute after which a callback is given up.
    await until(() => log.length === 4, 45);
    for (const tab of tabs) await untilListed(tab, '');
    assert.deepEqual(log.map(({ body }) => body.name).sort(), ['a1', 'a2', 'b1', 'b2']);
  });

  for (const backend of ['xhr', 'fetch']) {
    test(`with ${backend}, a sign-in page is known by its text, and classify keeps a portal's`, async (t) => {
      const signIn = '<title>Sign in</title><input type=password>';
      const portal = '<html><title>Hotel Wi-Fi</title>Accept the terms';
      const api = Router()
        .post('/a', (_, response) => response.redirect(302, '/api/gate'))
        .post('/b', (_, response) => response.redirect(302, '/api/login/api/b'))
        .post('/c', (_, response) => response.redirect(302, '/api/portal'))
        .all(['/d', '/portal'], (_, response) => response.send(portal))
        .use((_, response) => response.send(signIn));
      const site = await openSite(t, api, scripts);
      const tab = await site.open(`/app?${backend}`);
      await tab.evaluate(() =>
        page.start({
          classify: ({ headers }, { lane }) =>
            lane > 'b' && headers.get('Content-Type').includes('html') ? 'parked' : undefined,
        }),
      );
      for (const name of 'abcd') await post(tab, name);
      await untilListed(tab, '/api/a unauthorized,/api/b unauthorized,/api/c parked,/api/d parked');
    });

    test(`with ${backend}, six uploads that share a slow link each arrive at the first attempt`, async (t) => {
      const uploads = [];
      const api = Router().use((request, response) =>
        uploads.push({ readUpTo: readerOf(request), response }),
      );
      const site = await openSite(t, api, scripts);
      const tab = await start(await site.open(`/app?${backend}&manual`));
      await tab.evaluate(async () => {
        const body = new Blob([new Uint8Array(500_000)]);
        for (const lane of 'abcdef') await outbox.send({ method: 'PUT', url: '/api', body, lane });
      });
      await until(() => uploads.length === 6);
      // 20 kB a second in all, by the page's clock: 150 s for the six.
      for (let round = 1; round <= 25; round++) {
        for (const { readUpTo } of uploads) await readUpTo(round * 20_000);
        await tab.evaluate(() => clock.advance(6000));
      }
      for (const { response } of uploads) response.json({});
      await untilListed(tab, '');
      const attempts = await tab.evaluate(() => page.attempts);
      // The browser keeps this limit by its own clock.
      assert.deepEqual(
        attempts.map(({ timeout }) => timeout > 150_000),
        Array(6).fill(true),
      );
    });
  }

  test("the 504 of Angular's service worker does not make an offline outbox try every lane", async (t) => {
    let isOffline = true;
    const arrivals = [];
    const api = Router()
      .use('/worker', angularWorker())
      .use((request, response) => {
        if (isOffline) return request.socket.destroy();
        arrivals.push(request.url);
        response.json({});
      });
    const site = await openSite(t, api, scripts);
    const tab = await site.open('/api/worker/app?manual');
    await tab.evaluate(async () => void (await navigator.serviceWorker.register('ngsw-worker.js')));
    await until(() => tab.evaluate(() => !!navigator.serviceWorker.controller));
    await tab.evaluate(
      () => void Object.defineProperty(navigator, 'onLine', { value: false, configurable: true }),
    );
    await start(tab);
    const names = times(20, (n) => String.fromCharCode(97 + n));
    await tab.evaluate(async (names) => void (await Promise.all(names.map(page.post))), names);

    for (const [probes, wait] of [
      [1, 5000],
      [2, 10_000],
    ]) {
      await tab.evaluate((wait) => clock.advance(wait), wait);
      const failed = () => outbox.entries().filter(({ error }) => error).length;
      await until(async () => (await tab.evaluate(failed)) >= probes);
    }
    const statuses = await tab.evaluate(() => page.attempts.map(({ status }) => status));
    assert.ok(statuses[0] === 504 && statuses.length <= 3, `${statuses}`);

    isOffline = false;
    await tab.evaluate(() => delete navigator.onLine && dispatchEvent(new Event('online')));
    await untilListed(tab, '');
    assert.deepEqual(
      arrivals.sort(),
      names.map((name) => `/${name}`),
    );
  });
});
