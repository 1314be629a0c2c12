/* global app, example */
// Runs the examples of docs/outbox.md from their text.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { bundleCode } from '../support/bundle.mjs';
import { examplesOf, pages } from '../support/manual.mjs';
import { until } from '../support/wait.mjs';
import { inEachEngine, loggingApi } from './support/site.mjs';

const examples = examplesOf(pages.get('docs/outbox.md'));
assert.equal(examples.length, 4, 'Each example needs a test here');

/** A page with the example's `names` in the global `example`, and a function that starts its app. */
const pageOf = (code, names, providers = 'providers') =>
  bundleCode(
    `import '@angular/compiler';
    import * as browser from '@angular/platform-browser';
    import * as root from 'ngx-xqueue';
    import * as forms from 'ngx-xqueue/forms';
    ${code}
    const start = async () => {
      globalThis.app = await browser.createApplication({ providers: ${providers} });
      globalThis.example.outbox = app.injector.get(forms.XOutbox);
    };
    globalThis.example = { start, ${names} };`,
    { minify: true, tsconfigRaw: { compilerOptions: { experimentalDecorators: true } } },
  );

const DEFAULTS = '[root.provideXQueue(forms.withOwner(() => null), forms.withOutbox())]';

const scripts = {
  orders: await pageOf(examples[0], 'Orders'),
  albums: await pageOf(examples[1], 'Albums', DEFAULTS),
  pending: await pageOf(examples[2], 'Pending', DEFAULTS),
  options: await pageOf(examples[3], ''),
};

async function start(tab, { isOffline = false } = {}) {
  await tab.evaluate((isOffline) => {
    Object.defineProperty(navigator, 'onLine', { value: !isOffline });
    return example.start();
  }, isOffline);
  return tab;
}

/** Shows the guide's list, and gives a function that reads the page. */
async function showPending(tab) {
  await tab.evaluate(() => {
    app.bootstrap(example.Pending, document.body.appendChild(document.createElement('div')));
  });
  return () => tab.evaluate(() => document.body.textContent);
}

inEachEngine((openSite) => {
  test('an order waits out an outage, and is sent once, with no key', async (t) => {
    const seen = [];
    const api = Router().use(express.json(), (request, response) => {
      // The HEAD that only finds the address is canceled, and may or may not arrive.
      if (request.method === 'HEAD' && !request.query['ngsw-bypass']) return response.end();
      seen.push([request.method, request.get('Idempotency-Key'), request.body]);
      response.status(seen[1] ? 201 : 503).json({});
    });
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/orders'));
    const place = () => app.injector.get(example.Orders).place({ product: 'Tea' });
    assert.equal(await tab.evaluate(place), 'delivered');
    const head = ['HEAD', undefined, undefined];
    assert.deepEqual(seen, [head, head, ['POST', undefined, { product: 'Tea' }]]);
  });

  test('an album made offline with 50 covers in turn arrives as a creation and one cover', async (t) => {
    let isOffline = true;
    const seen = [];
    const api = Router().use(express.text({ type: () => true }), (request, response) => {
      if (isOffline) return request.socket.destroy();
      if (request.method === 'HEAD') return response.end();
      seen.push(`${request.method} ${request.originalUrl} ${request.body}`);
      response.json(request.method === 'POST' ? { id: 41 } : {});
    });
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/albums'), { isOffline });
    await tab.evaluate(async () => {
      const albums = app.injector.get(example.Albums);
      const id = await albums.create('Trip');
      for (let n = 1; n <= 50; n++) await albums.setCover(id, new Blob([`Photo ${n}`]));
    });
    await tab.reload();
    await start(tab, { isOffline });
    await until(() => tab.evaluate(() => example.outbox.entries().length === 2));

    isOffline = false;
    await tab.evaluate(() => dispatchEvent(new Event('online')));
    await until(() => tab.evaluate(() => !example.outbox.entries().length));
    assert.deepEqual(seen, [
      'POST /api/albums {"name":"Trip"}',
      'PUT /api/albums/41/cover Photo 50',
    ]);
  });

  test('a parked entry is read, mended and sent again, after a reload', async (t) => {
    const { api, log } = loggingApi(({ body }, response) =>
      body.title ? response.json({}) : response.status(422).json({ title: 'is required' }),
    );
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/pending'));
    const body = { title: '', text: 'Kept' };
    await tab.evaluate(async (body) => {
      await example.outbox.send({ method: 'POST', url: '/api', body, meta: 'My note' });
    }, body);
    await until(() => tab.evaluate(() => example.outbox.entries()[0].state === 'parked'));
    await tab.reload();
    const text = await showPending(await start(tab));
    await until(async () => /My note: parked.*is required/.test(await text()));

    await tab.evaluate(() => {
      document.querySelector('input').value = 'Mended';
      document.querySelector('button').click();
    });
    await until(async () => !(await text()).includes('My note'));
    assert.deepEqual(
      log.map((request) => request.body),
      [body, { ...body, title: 'Mended' }],
    );
  });

  for (const [label, bodies] of Object.entries({
    'It has arrived': [{ n: 1 }],
    'Send it again': [{ n: 1 }, { n: 1 }],
  })) {
    test(`an unconfirmed entry outlasts a reload, and is settled by "${label}"`, async (t) => {
      const { api, log } = loggingApi((_, response) =>
        response.status(log[1] ? 201 : 500).json({}),
      );
      const site = await openSite(t, api, scripts);
      const tab = await start(await site.open('/pending'));
      await tab.evaluate(async () => {
        await example.outbox.send({ method: 'POST', url: '/api', body: { n: 1 }, meta: 'My note' });
      });
      await until(() => tab.evaluate(() => example.outbox.entries()[0].state === 'unconfirmed'));
      await tab.reload();
      const text = await showPending(await start(tab));
      await until(async () => (await text()).includes('My note: unconfirmed'));
      await tab.evaluate((label) => {
        [...document.querySelectorAll('button')].find((one) => one.textContent === label).click();
      }, label);
      await until(async () => !(await text()).includes('My note'));
      assert.deepEqual(
        log.map(({ body }) => body),
        bodies,
      );
    });
  }

  test('the options name the key, outlast a portal, and park a 200 with errors', async (t) => {
    const keys = [];
    const { api } = loggingApi((request, response) => {
      keys.push(request.get('Request-Id'));
      if (keys.length === 1) response.send('<title>Hotel Wi-Fi</title>');
      else response.json(request.body);
    });
    const site = await openSite(t, api, scripts);
    const tab = await start(await site.open('/options'));
    const ids = await tab.evaluate(async () => {
      const send = (body) => example.outbox.send({ method: 'POST', url: '/api', body });
      return [(await send({})).id, (await send({ errors: ['No'] })).id];
    });
    await until(() => tab.evaluate(() => example.outbox.entries()[0].state === 'parked'));
    assert.deepEqual(keys, [ids[0], ...ids]);
  });
});
