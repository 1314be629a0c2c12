/* global lib, http */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { jitter } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { openPage } from '../support/browser.mjs';
import { times } from '../support/wait.mjs';

/** Refuses the first request, and notes when each one came. */
function refusesOnce(headers) {
  const arrivals = [];
  const router = Router().use((_, response) => {
    response
      .set(headers)
      .status(arrivals.push(performance.now()) === 1 ? 429 : 200)
      .json({});
  });
  return { router, arrivals };
}

for (const backend of ['fetch', 'XHR']) {
  const start = (page, queue, route) =>
    page.evaluate(
      ([queue, route, isFetch]) => lib.startApi(queue, route, isFetch ? [lib.withFetch()] : []),
      [queue, route, backend === 'fetch'],
    );

  test(`${backend}: a refusal is waited out and retried`, async (t) => {
    const { router, arrivals } = refusesOnce({ 'Retry-After': '1' });
    const page = await openPage(t, router);
    await start(page, { concurrency: 1 });
    assert.equal((await page.evaluate(() => lib.burst(3))).succeeded, 3);
    assert.ok(arrivals[1] - arrivals[0] >= 999);
  });

  test(`${backend}: no POST is applied twice when connections drop`, async (t) => {
    const applied = [];
    const keys = new Set();
    const router = Router().use(jitter(), express.json(), (request, response) => {
      const { id } = request.body;
      const key = request.get('Idempotency-Key');
      if (key && keys.has(key)) return response.json({});
      keys.add(key);
      applied.push(id);
      if (id % 4 > 1) return response.json({});
      if (key) return request.socket.destroy();
      // Chromium resends by itself if a reused connection dies before the first byte of an answer.
      response.writeHead(200, { 'Content-Length': 99 }).write('{', () => request.socket.destroy());
    });
    const page = await openPage(t, router);
    await start(page, { concurrency: 6 }, { retry: { transient: true } });
    const statuses = await page.evaluate(() =>
      Promise.all(
        Array.from({ length: 200 }, (_, id) => {
          const headers = id % 2 ? { 'Idempotency-Key': `"${id}"` } : {};
          return lib.lastValueFrom(http.post('/api', { id }, { headers })).then(
            () => 200,
            (error) => error.status,
          );
        }),
      ),
    );
    assert.deepEqual(
      applied.sort((a, b) => a - b),
      times(200, (id) => id),
    );
    assert.deepEqual(
      statuses,
      times(200, (id) => (id % 4 ? 200 : 0)),
    );
  });
}

test('an upload reports progress, and holds its slot to the end', async (t) => {
  const log = [];
  const router = Router().use((request, response) => {
    log.push('begin');
    request.resume().on('end', () => setTimeout(() => (log.push('end'), response.json({})), 50));
  });
  const page = await openPage(t, router);
  const loaded = await page.evaluate(async () => {
    await lib.startApi({ concurrency: 1 });
    const upload = () =>
      new Promise((resolve) => {
        let loaded;
        http
          .post('/api', new Blob([new Uint8Array(5e6)]), {
            observe: 'events',
            reportProgress: true,
          })
          .subscribe({
            next: (event) =>
              event.type === lib.HttpEventType.UploadProgress && (loaded = event.loaded),
            complete: () => resolve(loaded),
          });
      });
    return Promise.all([upload(), upload()]);
  });
  assert.deepEqual(
    [loaded, log],
    [
      [5e6, 5e6],
      ['begin', 'end', 'begin', 'end'],
    ],
  );
});

test('a Retry-After that CORS hides leads to a backoff', async (t) => {
  const { router, arrivals } = refusesOnce({
    'Retry-After': '3000',
    'Access-Control-Allow-Origin': '*',
  });
  const other = await listen(express().use(router));
  t.after(other.close);
  const page = await openPage(t, Router());
  const { succeeded } = await page.evaluate(async (url) => {
    await lib.startApi({}, { match: url });
    return lib.burst(1, url);
  }, other.url);
  assert.equal(succeeded, 1);
  assert.ok(arrivals[1] - arrivals[0] >= 500);
});
