import assert from 'node:assert/strict';
import { test } from 'node:test';
import express from 'express';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext, openTab } from '../support/browser.mjs';
import { bundle } from '../support/bundle.mjs';
import { render } from '../support/render.mjs';

test('a server render waits for queued requests, and hydration takes them from the transfer cache', async (t) => {
  const counts = { accepted: 0 };
  const script = await bundle('test/e2e/ssr-app.mjs');
  const { url, close } = await listen(
    express()
      .get('/', async (_, response) => response.send(await render(url)))
      .get('/app.js', (_, response) => response.type('js').send(script))
      .use('/api', (_, response) => response.json(++counts.accepted)),
  );
  t.after(close);
  const page = await openTab(await newContext(t), url);
  const complaints = complaintsOf(page);
  const rendered = await page.textContent('p');
  assert.deepEqual(JSON.parse(rendered).sort(), [1, 2, 3, 4, 5]);

  await page.evaluate(async () => (await (await import('/app.js')).bootstrap()).whenStable());
  assert.equal(await page.textContent('p'), rendered);
  assert.deepEqual([counts.accepted, complaints], [5, []]);
});
