/* global example */
// The README's editor, in what needs Chromium's debugging protocol: its heap, real keys and its cache.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { listen } from '../../server/listen.mjs';
import { openPage } from '../support/browser.mjs';
import { becomes, sleep } from '../support/wait.mjs';
import { bundleEditor, readmeEditor } from './support/record-page.mjs';

const script = await bundleEditor(readmeEditor, 'Note');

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
          id.set('edited');
          await untilSaved();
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

  // For lists, the outbox remembers the writes of the last 1,000 records.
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

/** Keeps each note as the text that it was sent, after `tidy`. */
function storeOf(texts, tidy = (text) => text) {
  return Router()
    .get('/app.js', (_, response) => response.type('js').send(script))
    .get('/notes/:id', ({ params }, response) => response.type('json').send(texts[params.id]))
    .put('/notes/:id', express.text({ type: () => true }), ({ params, body }, response) =>
      response.type('json').send((texts[params.id] = tidy(body))),
    );
}

/** Until the next frame, the page may still show the status from before the last key. */
async function saved(page) {
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await page.getByRole('status').getByText('saved').waitFor();
}

test('what the server has made of a field shows only once the user leaves it', async (t) => {
  const texts = { 1: '{"title":"Tea","text":""}' };
  const page = await openPage(
    t,
    storeOf(texts, (text) => text.replace(/ +"/g, '"')),
  );
  await start(page);
  await saved(page);
  const text = page.getByLabel('Text');
  for (const keys of ['Green ', 'tea ']) {
    await text.pressSequentially(keys);
    await saved(page);
  }
  assert.deepEqual(
    [await text.inputValue(), JSON.parse(texts[1]).text],
    ['Green tea ', 'Green tea'],
  );
  await page.keyboard.press('Shift+Tab');
  await becomes(() => text.inputValue(), 'Green tea');
});

test('a 19-digit number in a field that the form lacks goes back as it came', async (t) => {
  const texts = { 1: '{"id":1234567890123456789,"title":"Tea","text":""}' };
  const page = await openPage(t, storeOf(texts));
  await start(page);
  await saved(page);
  await page.getByLabel('Text').fill('Green');
  await becomes(() => texts[1], '{"id":1234567890123456789,"title":"Tea","text":"Green"}');
});

test('undo carries no text into the next record, and undoes what is typed there', async (t) => {
  const texts = { 1: '{"title":"One","text":"Secret"}', 2: '{"title":"Two","text":""}' };
  const page = await openPage(t, storeOf(texts));
  await start(page);
  await saved(page);
  const text = page.getByLabel('Text');
  for (const keys of ['Control+a', 'Control+x']) await text.press(keys);
  await page.evaluate(() => example.editor.id.set('2'));
  await becomes(() => page.getByLabel('Title').inputValue(), 'Two');
  await saved(page);
  await text.press('Control+z');
  assert.equal(await text.inputValue(), '');
  await text.pressSequentially('x');
  for (let i = 0; i < 3; i++) await text.press('Control+z');
  await sleep(700);
  await saved(page);
  assert.deepEqual([await text.inputValue(), JSON.parse(texts[2]).text], ['', '']);
});

test('an edit that is unsent when the site data is cleared stays, and is sent', async (t) => {
  const texts = { 1: '{"title":"Tea","text":""}' };
  const page = await openPage(t, storeOf(texts));
  await start(page);
  await saved(page);
  await page.context().setOffline(true);
  await page.getByLabel('Text').fill('Green');
  await page.waitForFunction(() => example.outbox.entries().length);
  const session = await page.context().newCDPSession(page);
  await session.send('Storage.clearDataForOrigin', {
    origin: new URL(page.url()).origin,
    storageTypes: 'all',
  });
  await page.context().setOffline(false);
  await becomes(() => JSON.parse(texts[1]).text, 'Green');
  assert.equal(await page.getByLabel('Text').inputValue(), 'Green');
});

for (const hasBaseUrl of [false, true]) {
  test(`XHR reads past the cache of another origin${hasBaseUrl ? ' that an interceptor names' : ''}`, async (t) => {
    const texts = { 1: '{"title":"Tea","text":""}' };
    const cors = ({ method }, response, next) => {
      response.set({
        'Access-Control-Allow-Origin': '*',
        'Access-Control-Allow-Methods': 'PUT',
        'Access-Control-Allow-Headers': 'Content-Type',
        'Cache-Control': 'max-age=600',
      });
      return method === 'OPTIONS' ? response.end() : next();
    };
    const other = await listen(express().use(cors).use('/api', storeOf(texts)));
    t.after(other.close);
    const page = await openPage(t, notes);
    await start(page, hasBaseUrl ? { baseUrl: other.url } : { url: `${other.url}/api/notes/1` });
    await saved(page);
    texts[1] = '{"title":"Theirs","text":""}';
    await page.evaluate(() => example.editor.note.reload());
    await becomes(() => page.getByLabel('Title').inputValue(), 'Theirs');
    await page.getByLabel('Text').fill('Mine');
    await becomes(() => texts[1], '{"title":"Theirs","text":"Mine"}');
  });
}
