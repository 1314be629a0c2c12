/* global example */
// What only Chromium's debugging protocol shows of the guide's editor: its heap, and its console.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, openPage } from '../support/browser.mjs';
import { bundleEditor, examples } from './support/record-page.mjs';

const script = await bundleEditor(examples[0], 'NoteEditor');

const notes = Router()
  .get('/app.js', (_, response) => response.type('js').send(script))
  .get('/notes/:id', ({ params }, response) =>
    response.json({ title: params.id, text: params.id.padEnd(2000, '.') }),
  )
  .put('/notes/:id', express.json(), ({ body }, response) => response.json(body));

const start = (page, options = {}) =>
  page.evaluate((options) => import('/api/app.js').then(() => example.start(options)), options);

test('opening 1,000 records in turn leaves nothing in memory or storage', async (t) => {
  const page = await openPage(t, notes);
  const debuggerSession = await page.context().newCDPSession(page);
  await start(page);
  const visit = (from, count) =>
    page.evaluate(
      async ([from, count]) => {
        const { id, form, note } = example.editor;
        const untilSaved = async () => {
          while (note.status() !== 'saved') await new Promise((resolve) => setTimeout(resolve));
        };
        for (let n = from; n < from + count; n++) {
          id.set(`${n}`);
          await untilSaved();
          if (n % 5) continue;
          form.title().value.set(`Edit ${n}`);
          await note.flush();
          await untilSaved();
        }
      },
      [from, count],
    );
  const heapSize = async () => {
    await debuggerSession.send('HeapProfiler.collectGarbage');
    return (await debuggerSession.send('Runtime.getHeapUsage')).usedSize;
  };
  const stored = () =>
    page.evaluate(async () => ({
      keys: Object.keys(localStorage),
      entries: example.outbox.entries().length,
      lanes: (await navigator.locks.query()).held.filter(({ name }) => name.includes('/notes/')),
    }));

  await visit(2, 200);
  const before = await heapSize();
  await visit(1001, 1000);
  const growth = (await heapSize()) - before;
  t.diagnostic(`the heap grew by ${growth} bytes, over 2 MB of records`);
  // Code that the engine compiles meanwhile is in the heap too.
  assert.ok(growth < 300_000, `${growth} bytes`);
  await page.waitForFunction(() => !example.outbox.entries().length);
  assert.deepEqual(await stored(), { keys: [], entries: 0, lanes: [] });
});

for (const isExposed of [false, true]) {
  test(`an ETag that CORS ${isExposed ? 'exposes gets no' : 'hides gets a'} warning`, async (t) => {
    const cors = (_, response, next) => {
      response.set('Access-Control-Allow-Origin', '*');
      if (isExposed) response.set('Access-Control-Expose-Headers', 'ETag');
      next();
    };
    const other = await listen(express().use(cors, notes));
    t.after(other.close);
    const page = await openPage(t, notes);
    const complaints = complaintsOf(page);
    await start(page, { url: `${other.url}/notes/1` });
    await page.getByRole('status').getByText('saved').waitFor();
    const warnings = complaints.filter((text) => text.includes('Access-Control-Expose-Headers'));
    assert.equal(warnings.length, isExposed ? 0 : 1);
  });
}
