/* global lib */
import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { test } from 'node:test';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import express, { Router } from 'express';
import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import * as undici from 'undici';
import { listen } from '../../server/listen.mjs';
import { openPage } from '../support/browser.mjs';
import { sleep, times } from '../support/wait.mjs';

/** Serves `handler` until the test ends, and gives its URL. */
async function serve(t, handler) {
  const server = await listen(express().use(handler));
  t.after(server.close);
  return server.url;
}

/** Takes orders, and redirects to each. The first request with the method `refused` gets a 429. */
function shop(refused) {
  const orders = [];
  let hasRefused = false;
  const router = Router().use((request, response) => {
    if (request.method === refused && !hasRefused) {
      hasRefused = true;
      return response.set('Retry-After', '1').status(429).json({});
    }
    if (request.method === 'GET') return response.json({});
    orders.push(request.url);
    response.redirect(303, `${request.baseUrl}/orders/${orders.length}`);
  });
  return { router, orders };
}

/** The status that the caller gets, by the method that is refused. */
const STATUSES = { GET: 429, POST: 200 };

for (const [refused, status] of Object.entries(STATUSES)) {
  test(`queuedFetch: a redirected order is made once if the ${refused} is refused`, async (t) => {
    const { router, orders } = shop(refused);
    const url = await serve(t, router);
    const response = await queuedFetch(new XQueue())(`${url}/orders`, { method: 'POST' });
    assert.deepEqual([response.status, orders.length], [status, 1]);
  });

  for (const backend of ['fetch', 'XHR']) {
    test(`${backend}: a redirected order is made once if the ${refused} is refused`, async (t) => {
      const { router, orders } = shop(refused);
      const page = await openPage(t, router);
      const seen = await page.evaluate(async (isFetch) => {
        const addKey = (request, next) => next(request.clone({ setParams: { key: '1' } }));
        const interceptors = lib.withInterceptors([lib.autoThrottle(), addKey]);
        const features = isFetch ? [lib.withFetch()] : [];
        const providers = [lib.provideHttpClient(interceptors, ...features)];
        const { injector } = await lib.createApplication({ providers });
        return lib.lastValueFrom(injector.get(lib.HttpClient).post('api/orders', {})).then(
          () => 200,
          (error) => error.status,
        );
      }, backend === 'fetch');
      assert.deepEqual([seen, orders], [status, ['/orders?key=1']]);
    });
  }
}

/** Answers with what it was sent, after `refusals` 429s. */
function echo(refusals = 0) {
  return Router().use(express.text({ type: () => true }), (request, response) => {
    if (refusals-- > 0) return response.set('Retry-After', '0').status(429).end();
    response.json([request.method, request.url, request.get('x-a'), request.body ?? '']);
  });
}

const POST = { method: 'POST', body: 'hi', headers: { 'x-a': '1' } };

test('queuedFetch takes its second argument as fetch does, with inherited members', async (t) => {
  const url = await serve(t, echo());
  const inits = [
    () => new Request(`${url}/other`, { method: 'DELETE' }),
    () => new Request(`${url}/other`, POST),
    () => Object.create(POST),
  ];
  for (const init of inits) {
    const queued = await queuedFetch(new XQueue())(url, init());
    const plain = await fetch(url, init());
    assert.deepEqual(await queued.json(), await plain.json());
  }
});

test("queuedFetch sends another package's Request, and again after a refusal", async (t) => {
  const url = await serve(t, echo(1));
  const send = queuedFetch(new XQueue(), { fetch: undici.fetch });
  const response = await send(new undici.Request(url, POST));
  assert.deepEqual(await response.json(), ['POST', '/', '1', 'hi']);
});

test("queuedFetch sends the stream of another package's Request once", async (t) => {
  const url = await serve(t, echo(1));
  const send = queuedFetch(new XQueue(), { fetch: undici.fetch });
  const init = { method: 'POST', body: new Blob(['hi']).stream(), duplex: 'half' };
  assert.equal((await send(new undici.Request(url, init))).status, 429);
});

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** Collects garbage, and lets finalizers run. */
async function collect() {
  for (let round = 0; round < 4; round++) {
    await sleep(10);
    gc();
  }
}

const neverEnds = (_, response) => response.write('a');

for (const body of [null, 'text']) {
  test(`queuedFetch leaves nothing with a long-lived signal, for a body of ${body}`, async () => {
    const send = queuedFetch(new XQueue(), { fetch: async () => new Response(body) });
    const { signal } = new AbortController();
    const calls = 10_000;
    const heapAfterCalls = async () => {
      for (let i = 0; i < calls; i++) await (await send('http://127.0.0.1', { signal })).text();
      await collect();
      return process.memoryUsage().heapUsed;
    };
    const before = await heapAfterCalls();
    const growth = ((await heapAfterCalls()) - before) / calls;
    assert.ok(growth < 35, `${growth} bytes a call`);
    assert.deepEqual(getEventListeners(signal, 'abort'), []);
  });
}

const WITH_SIGNAL = {
  'its options': (url, signal) => [url, { signal }],
  'a Request': (url, signal) => [new Request(url, { signal })],
};

for (const [place, argumentsFor] of Object.entries(WITH_SIGNAL)) {
  const name = `queuedFetch: a timeout in ${place} ends the body after a collection`;
  test(name, { timeout: 20_000 }, async (t) => {
    const url = await serve(t, neverEnds);
    const text = queuedFetch(new XQueue())(...argumentsFor(url, AbortSignal.timeout(1000))).then(
      (response) => Promise.all([response.text(), collect()]),
    );
    await assert.rejects(text, { name: 'TimeoutError' });
  });
}

test('queuedFetch needs no AbortSignal.any', async (t) => {
  t.mock.method(AbortSignal, 'any', () => assert.fail('AbortSignal.any was called'));
  const url = await serve(t, neverEnds);
  const controller = new AbortController();
  const response = await queuedFetch(new XQueue())(url, { signal: controller.signal });
  const text = response.text();
  controller.abort();
  await assert.rejects(text, { name: 'AbortError' });
});

test("slotUntil: 'body' keeps streamed answers within the concurrency", async (t) => {
  let open = 0;
  let mostOpen = 0;
  const url = await serve(t, async (_, response) => {
    open++;
    mostOpen = Math.max(mostOpen, open);
    response.write('a');
    await sleep(100);
    open--;
    response.end('b');
  });
  const send = queuedFetch(new XQueue({ concurrency: 2 }), { slotUntil: 'body' });
  const texts = await Promise.all(times(10, async () => (await send(url)).text()));
  assert.deepEqual(new Set(texts), new Set(['ab']));
  assert.ok(mostOpen <= 2, `${mostOpen} were open`);
});

test("slotUntil: 'body' gives the response that fetch gives, in its clones too", async (t) => {
  const url = await serve(t, (request, response) =>
    request.url === '/' ? response.redirect('/moved') : response.status(999).json({}),
  );
  const describe = async (response) => {
    const { url, type, redirected, status, statusText, ok } = response;
    return [url, type, redirected, status, statusText, ok, (await response.blob()).type];
  };
  const expected = await describe(await fetch(url));
  const response = await queuedFetch(new XQueue(), { slotUntil: 'body' })(url);
  assert.deepEqual(await describe(response.clone()), expected);
  assert.deepEqual(await describe(response), expected);
});
