import assert from 'node:assert/strict';
import { test } from 'node:test';
import express from 'express';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext, openTab } from '../support/browser.mjs';
import { bundle } from '../support/bundle.mjs';
import { render } from '../support/render.mjs';
import { autoThrottle, bootstrapList } from './ssr-app.mjs';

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

for (const status of [503, 429]) {
  test(`a server render with one item that always answers ${status} shows the others, and waits little`, async (t) => {
    const sends = [];
    const { url, close } = await listen(
      express().get('/api/:id', ({ params: { id } }, response) => {
        sends.push(id);
        response.status(id === '17' ? status : 200).json(1);
      }),
    );
    t.after(close);
    for (const [name, interceptors] of Object.entries({
      'no library': [],
      autoThrottle: [autoThrottle()],
    })) {
      const startedAt = performance.now();
      const page = await render(url, { start: bootstrapList, interceptors });
      t.diagnostic(`${name}: ${Math.round(performance.now() - startedAt)} ms`);
      assert.match(page, /<p>119 of 120<\/p>/);
    }
    // Sitting out its patience would take eight tries.
    assert.ok(sends.filter((id) => id === '17').length <= 1 + 6);
  });
}
