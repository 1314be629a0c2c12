/* global lib, app, http, outbox, reported, note, form, save */
// Saving with nothing configured, where it depends on what a real browser does.
import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import express, { Router } from 'express';
import { listen } from '../../server/listen.mjs';
import { launch, launchWithProfile, openTab, serve } from '../support/browser.mjs';
import { temporaryFolder } from '../support/processes.mjs';
import { sleep, times, until } from '../support/wait.mjs';

const PORTAL =
  '<!doctype html><html><title>Hotel Wi-Fi</title><p>Accept the terms to go on</p></html>';

/** A name for loopback that is no secure context, as any host on plain HTTP is not. */
const PLAIN_HOST = 'plain.test';

const browser = await launch([
  `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`,
  '--no-proxy-server',
]);
after(() => browser.close());

async function newContext(t) {
  const context = await browser.newContext();
  t.after(() => context.close());
  return context;
}

/** An API that logs each request as `METHOD body`, and lets `answer` answer it. */
function recording(answer = (_, response) => response.json({})) {
  const log = [];
  const api = Router().use(express.json(), (request, response) => {
    log.push(`${request.method} ${JSON.stringify(request.body) ?? ''}`.trim());
    answer(request, response);
  });
  return { api, log, writes: () => log.filter((line) => /^(POST|PUT)/.test(line)) };
}

/** Resolves the status of the request's delivery. */
const deliver = (page, request) =>
  page.evaluate(async (request) => (await (await outbox.send(request)).delivered).status, request);
const store = (page, request) =>
  page.evaluate(async (request) => void (await outbox.send(request)), request);
const untilStates = (page, states) =>
  page.waitForFunction(
    (states) => outbox.ready() && `${outbox.entries().map(({ state }) => state)}` === states,
    states,
  );

for (const backend of ['xhr', 'fetch']) {
  /** Starts an app. The global `reported` has what its `ErrorHandler` gets. */
  async function start(page) {
    await page.evaluate(async (backend) => {
      globalThis.reported = [];
      globalThis.app = await lib.createApplication({
        providers: [
          lib.provideHttpClient(...(backend === 'fetch' ? [lib.withFetch()] : [])),
          lib.provideXQueue(
            lib.withOwner(() => null),
            lib.withOutbox(),
          ),
          {
            provide: lib.ErrorHandler,
            useValue: { handleError: (error) => reported.push(`${error}`) },
          },
        ],
      });
      globalThis.http = app.injector.get(lib.HttpClient);
      globalThis.outbox = app.injector.get(lib.XOutbox);
    }, backend);
    return page;
  }
  const open = async (t, api) => start(await openTab(await newContext(t), await serve(t, api)));

  describe(`with ${backend}`, { timeout: 300_000 }, () => {
    test("a PUT that gets a portal's page is kept, says why, and is sent again", async (t) => {
      let isCaptive = true;
      const { api, log } = recording((_, response) =>
        isCaptive ? response.send(PORTAL) : response.json({}),
      );
      const page = await open(t, api);
      await store(page, { method: 'PUT', url: '/api', body: { n: 1 } });
      await page.waitForFunction(() => outbox.entries()[0].error?.message);
      await untilStates(page, 'waiting');
      const captured = log.length;
      isCaptive = false;
      await untilStates(page, '');
      assert.deepEqual([...new Set(log.slice(captured))], ['PUT {"n":1}']);
    });

    test("Express's res.send('ok') is a delivery, though it says that it is HTML", async (t) => {
      const { api, writes } = recording((_, response) => response.send('ok'));
      const page = await open(t, api);
      for (const method of ['PUT', 'POST', 'POST'])
        assert.equal(await deliver(page, { method, url: '/api', body: {} }), 'delivered');
      assert.deepEqual(writes(), ['PUT {}', 'POST {}', 'POST {}']);
    });

    test('two tabs without Web Locks send each entry once, in order', async (t) => {
      const { api, writes } = recording((_, response) => setTimeout(() => response.json({}), 10));
      const url = (await serve(t, api)).replace('127.0.0.1', PLAIN_HOST);
      const context = await newContext(t);
      const tabs = [
        await start(await openTab(context, url)),
        await start(await openTab(context, url)),
      ];
      assert.equal(await tabs[0].evaluate(() => navigator.locks ?? crypto.randomUUID), undefined);
      const requests = times(60, (n) => ({
        method: n % 3 ? 'PUT' : 'POST',
        url: '/api',
        body: { n },
      }));

      // Both wake to the same backlog, and then both add to it.
      await context.setOffline(true);
      for (const [n, request] of requests.entries()) {
        if (n === 30) await context.setOffline(false);
        await store(tabs[n % 2], request);
      }
      for (const tab of tabs) await untilStates(tab, '');
      assert.deepEqual(
        writes(),
        requests.map(({ method, body }) => `${method} ${JSON.stringify(body)}`),
      );
    });

    /** An API on another origin, with one note. It allows two headers, as Strapi's default nearly does. */
    async function foreignApi(t, { showsHead }) {
      let stored = { title: 'Milk' };
      const { api, log, writes } = recording(({ method, body }, response) => {
        if (method !== 'HEAD' || showsHead) {
          response.set({
            'Access-Control-Allow-Origin': '*',
            'Access-Control-Allow-Methods': 'GET, POST, PUT',
            'Access-Control-Allow-Headers': 'Content-Type, Authorization',
          });
        }
        if (method === 'PUT') stored = body;
        response.json(stored);
      });
      const server = await listen(express().use(api));
      t.after(server.close);
      return { url: `${server.url}/notes`, log, writes };
    }

    test('an API that allows only Content-Type and Authorization gets a POST, a PUT and a record', async (t) => {
      const { url, writes } = await foreignApi(t, { showsHead: true });
      const page = await open(t, Router());
      assert.equal(
        await deliver(page, { method: 'POST', url, body: { title: 'New' } }),
        'delivered',
      );
      const put = { method: 'PUT', url: `${url}/1`, body: { title: 'Tea' } };
      assert.equal(await deliver(page, put), 'delivered');
      await page.evaluate((url) => {
        globalThis.form = lib.signal({ title: '' });
        globalThis.note = lib.injectRecord(form, { url, injector: app.injector });
      }, put.url);
      await page.waitForFunction(() => form().title === 'Tea');
      await page.evaluate(() => form.set({ title: 'Green tea' }));
      await until(() => writes().length === 3);
      await page.waitForFunction(() => note.status() === 'saved');
      assert.deepEqual(
        [writes(), await page.evaluate(() => reported)],
        [['POST {"title":"New"}', 'PUT {"title":"Tea"}', 'PUT {"title":"Green tea"}'], []],
      );
    });

    test('an API whose HEAD has no CORS headers gets each POST once, and the second with no wait', async (t) => {
      const { url, log, writes } = await foreignApi(t, { showsHead: false });
      const page = await open(t, Router());
      const startedAt = Date.now();
      assert.equal(await deliver(page, { method: 'POST', url, body: { n: 1 } }), 'delivered');
      t.diagnostic(`the first after ${Date.now() - startedAt} ms`);
      await page.reload();
      await start(page);
      const before = log.length;
      assert.equal(await deliver(page, { method: 'POST', url, body: { n: 2 } }), 'delivered');
      assert.deepEqual(writes(), ['POST {"n":1}', 'POST {"n":2}']);
      // One try has a HEAD that is canceled and may arrive, one whose answer is hidden, and one that
      // shows that there is an answer. A second try would make four at least.
      assert.ok(log.slice(before).filter((line) => line === 'HEAD').length <= 3);
    });

    /** A page with a button that submits to `action`, which runs in the page. Every dialog is accepted. */
    async function openCheckout(t, action) {
      const held = [];
      const api = Router()
        .post('/orders', (_, response) => held.push(response))
        .get('/checkout', (_, response) => response.send('<title>Checkout</title>'))
        .get('/other', (_, response) => response.json({}));
      const page = await open(t, api);
      const dialogs = [];
      page.on('dialog', (dialog) => (dialogs.push(dialog.type()), dialog.accept()));
      await page.evaluate((action) => {
        globalThis.save = lib.injectSubmission((0, eval)(action), { injector: app.injector });
        const button = document.body.appendChild(document.createElement('button'));
        Object.assign(button, { textContent: 'Pay', onclick: () => void save.submit({}) });
      }, `${action}`);
      await page.getByText('Pay').click();
      await until(() => held.length);
      return { page, dialogs, answer: () => held[0].json({ next: '/api/checkout' }) };
    }

    const ACTIONS = {
      "an Observable's tap": (order) =>
        http.post('/api/orders', order).pipe(lib.tap(({ next }) => (location.href = next))),
      'an async function': async (order) => {
        location.href = (await lib.lastValueFrom(http.post('/api/orders', order))).next;
      },
      'an async function that uses fetch': async () => {
        location.href = (await (await fetch('/api/orders', { method: 'POST' })).json()).next;
      },
    };
    for (const [name, action] of Object.entries(ACTIONS)) {
      test(`the page asks before it closes while ${name} waits for its answer`, async (t) => {
        const { page, dialogs } = await openCheckout(t, action);
        // The answer to another request is not the action's.
        await page.evaluate(() => lib.lastValueFrom(http.get('/api/other')));
        await page.close({ runBeforeUnload: true });
        await until(() => page.isClosed());
        assert.deepEqual(dialogs, ['beforeunload']);
      });

      test(`the page asks before a link is followed while ${name} waits for its answer`, async (t) => {
        const { page, dialogs } = await openCheckout(t, action);
        await page.evaluate(async () => {
          await lib.lastValueFrom(http.get('/api/other'));
          document.body.insertAdjacentHTML('beforeend', '<a href="/api/checkout">Away</a>');
        });
        await page.getByText('Away').click();
        await page.waitForURL('**/checkout');
        assert.deepEqual(dialogs, ['beforeunload']);
      });

      test(`the page does not ask when ${name} goes on to another page`, async (t) => {
        const { page, dialogs, answer } = await openCheckout(t, action);
        answer();
        await page.waitForURL('**/checkout');
        assert.deepEqual(dialogs, []);
      });
    }

    test("the page asks before the app's code leaves while an action waits for its answer", async (t) => {
      const { page, dialogs } = await openCheckout(t, ACTIONS['an async function']);
      await page.evaluate(() => void setTimeout(() => (location.href = '/api/checkout')));
      await page.waitForURL('**/checkout');
      assert.deepEqual(dialogs, ['beforeunload']);
    });

    /** A page with two stored POSTs and no room for more. Chromium heeds a new quota only after a restart. */
    async function openOnFullDisk(t, api) {
      const [url, profile] = [await serve(t, api), temporaryFolder()];
      const roomy = await launchWithProfile(profile);
      try {
        const page = await start(await openTab(roomy, url));
        await roomy.setOffline(true);
        for (const n of [1, 2]) await store(page, { method: 'POST', url: '/api', body: { n } });
      } finally {
        await roomy.close();
      }
      const full = await launchWithProfile(profile);
      t.after(() => full.close());
      const page = await openTab(full, url);
      const session = await full.newCDPSession(page);
      await session.send('Storage.overrideQuotaForOrigin', { origin: url, quotaSize: 1 });
      await start(page);
      const send = () => outbox.send({ method: 'POST', url: '/api' }).catch(({ name }) => name);
      assert.equal(await page.evaluate(send), 'QuotaExceededError');
      return page;
    }

    test('on a full disk, stored POSTs are delivered once', async (t) => {
      const { api, writes } = recording();
      const page = await openOnFullDisk(t, api);
      await untilStates(page, '');
      assert.deepEqual(writes(), ['POST {"n":1}', 'POST {"n":2}']);
      assert.deepEqual(
        await page.evaluate(() =>
          Object.keys(localStorage).filter((key) => key.includes(' sent ')),
        ),
        [],
      );
    });

    for (const [way, numbers] of Object.entries({ confirm: [1, 2], retry: [1, 2, 1] })) {
      test(`on a full disk, a POST that a reload cuts short is unconfirmed, and waits for ${way}`, async (t) => {
        const { api, writes } = recording(
          ({ method }, response) =>
            (method === 'POST' && writes().length === 1) || response.json({}),
        );
        const page = await openOnFullDisk(t, api);
        await until(() => writes().length);
        await page.reload();
        await start(page);
        await untilStates(page, 'unconfirmed');
        await sleep(1500);
        assert.deepEqual([writes().length, await page.evaluate(() => reported.length)], [2, 1]);
        assert.equal(await page.evaluate((way) => outbox[way](outbox.entries()[0].id), way), true);
        await untilStates(page, '');
        assert.deepEqual(
          writes(),
          numbers.map((n) => `POST {"n":${n}}`),
        );
      });
    }
  });
}
