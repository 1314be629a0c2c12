import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { test } from 'node:test';
import express from 'express';
import { memoryStore, XQueue } from 'ngx-xqueue/core';
import { tabStore } from 'ngx-xqueue/tabs';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { render } from '../support/render.mjs';
import { checkClause, CLAUSES } from '../support/store-contract.mjs';
import { times } from '../support/wait.mjs';

const store = memoryStore();

for (const clause of CLAUSES) test(`memoryStore ${clause}`, () => checkClause(clause, () => store));

/** Renders the page for 12 users at once, with 5 requests each. */
async function renderForMany(t, queue) {
  const { router, counts } = limitedApi({ answer: (request) => request.get('X-User') });
  const { url, close } = await listen(express().use('/api', router));
  t.after(close);
  const session = new AsyncLocalStorage();
  const auth = (request, next) =>
    next(request.clone({ setHeaders: { 'X-User': session.getStore() } }));
  const options = {
    queue: { rateLimit: { limit: 20, interval: 1000 }, ...queue },
    interceptors: [auth],
  };
  const pages = await Promise.all(
    times(12, (i) => session.run(`user-${i}`, () => render(url, options))),
  );
  return { pages, counts };
}

test("concurrent server renders share one limit, and see no other user's data", async (t) => {
  const { pages, counts } = await renderForMany(t, { store });
  assert.deepEqual(counts, { accepted: 60, refused: 0 });
  pages.forEach((page, i) =>
    assert.deepEqual([...new Set(page.match(/user-\d+/g))], [`user-${i}`]),
  );
});

test('without the store, the renders are refused', async (t) => {
  assert.ok((await renderForMany(t, {})).counts.refused > 0);
});

test('on the server, tabStore leaves each queue to its local limit', () => {
  const options = { name: 'api', store: tabStore(), rateLimit: { limit: 1, interval: 60_000 } };
  for (const queue of [new XQueue(options), new XQueue(options)]) {
    queue.addAll([() => 1, () => 2]);
    assert.deepEqual([queue.pending, queue.size], [1, 1]);
    queue.destroy();
  }
});
