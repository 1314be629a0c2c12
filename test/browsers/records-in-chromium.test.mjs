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

/** How many objects of each class, closures and strings the heap has. The engine's own are left out. */
async function countObjects(debuggerSession) {
  let text = '';
  const addChunk = ({ chunk }) => (text += chunk);
  debuggerSession.on('HeapProfiler.addHeapSnapshotChunk', addChunk);
  await debuggerSession.send('HeapProfiler.takeHeapSnapshot');
  debuggerSession.off('HeapProfiler.addHeapSnapshotChunk', addChunk);
  const { snapshot, nodes, strings } = JSON.parse(text);
  const counts = new Map();
  for (let at = 0; at < nodes.length; at += snapshot.meta.node_fields.length) {
    const type = snapshot.meta.node_types[0][nodes[at]];
    if (!/object$|closure|string/.test(type)) continue;
    const kind = type === 'object' ? strings[nodes[at + 1]] : type;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  return counts;
}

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
  const stored = () =>
    page.evaluate(async () => ({
      keys: Object.keys(localStorage),
      entries: example.outbox.entries().length,
      lanes: (await navigator.locks.query()).held.filter(({ name }) => name.includes('/notes/')),
    }));

  // The outbox remembers its last few writes.
  await visit(2, 100);
  const before = await countObjects(debuggerSession);
  await visit(1001, 1000);
  const after = await countObjects(debuggerSession);
  const grown = [...after]
    .map(([kind, count]) => [kind, count - (before.get(kind) ?? 0)])
    .filter(([, growth]) => growth >= 100);
  // Whatever stayed of each record would show 1,000 times, or 200 if only of the edited ones.
  assert.deepEqual(grown, []);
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
