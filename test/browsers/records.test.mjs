/* global example */
// Runs the editors of the README and docs/records.md from their text, against servers that others wrote.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import jsonServer from 'json-server';
import { listen } from '../../server/listen.mjs';
import { becomes, until } from '../support/wait.mjs';
import { ENGINES } from './support/engines.mjs';
import {
  bundleEditor,
  connectionTo,
  examples,
  readmeEditor,
  useEditor,
} from './support/record-page.mjs';
import { startApache, startExpress, startPouchdb } from './support/record-servers.mjs';
import { inEachEngine } from './support/site.mjs';

assert.equal(examples.length, 3, 'Each example needs a test here');

const scripts = {
  note: await bundleEditor(readmeEditor, 'Note'),
  list: await bundleEditor(examples[0], 'Notes'),
  tags: await bundleEditor(examples[1], 'TagEditor'),
  labels: await bundleEditor(examples[2], 'LabelEditor'),
};

const SERVERS = [
  { name: 'Apache', start: startApache },
  {
    name: 'express-pouchdb',
    start: startPouchdb,
    options: { version: { field: '_rev' } },
  },
  { name: 'Express', start: startExpress },
];

test("the README's editor is under 30 lines", () => {
  assert.ok(readmeEditor.trim().split('\n').length < 30);
});

inEachEngine((openSite, engine) => {
  /** A server with one note. Each device has an origin, and so a storage, of its own. */
  async function setUp(t, start, note = { title: 'Title', text: 'Text', author: 'Ann' }) {
    const server = await start();
    t.after(() => server.close());
    const address = `${server.url}/notes/1`;
    const headers = { 'Content-Type': 'application/json' };
    if (note) await fetch(address, { method: 'PUT', headers, body: JSON.stringify(note) });
    return {
      async stored() {
        const response = await fetch(address);
        const fields = response.ok && Object.entries(await response.json());
        return fields ? Object.fromEntries(fields.filter(([key]) => key[0] !== '_')) : undefined;
      },
      async newDevice(options, page = '/note') {
        const connection = connectionTo(server.url);
        const site = await openSite(t, connection.api, scripts);
        return { connection, open: async () => useEditor(await site.open(page), options) };
      },
    };
  }

  // Each engine meets one server, and the first engine all.
  const isMet = (_, i) => engine === ENGINES[0] || i === ENGINES.indexOf(engine);
  for (const { name, start, options } of SERVERS.filter(isMet)) {
    test(`a note on ${name} is edited offline and on two devices, and deleted`, async (t) => {
      const { stored, newDevice } = await setUp(t, start);
      const laptop = await newDevice(options);
      const note = await laptop.open();
      await note.shows('saved');
      assert.deepEqual(await note.value(), ['Title', 'Text']);
      await note.type('textarea', 'Online');
      await becomes(stored, { title: 'Title', text: 'Online', author: 'Ann' });
      await note.shows('saved');

      laptop.connection.isDown = true;
      await note.type('textarea', 'Offline');
      await note.reload();
      await becomes(note.value, ['Title', 'Offline']);
      await note.shows('unsent');
      laptop.connection.isDown = false;
      await note.tab.evaluate(() => dispatchEvent(new Event('online')));
      await note.shows('saved');
      assert.equal((await stored()).text, 'Offline');

      const phone = await (await newDevice(options)).open();
      await phone.shows('saved');
      await phone.type('input', 'From the phone');
      await until(async () => (await stored()).title === 'From the phone');
      await note.type('textarea', 'From the laptop');
      const title = 'From the phone';
      await becomes(stored, { title, text: 'From the laptop', author: 'Ann' });
      await becomes(note.value, [title, 'From the laptop']);

      await phone.type('textarea', 'Phone wins');
      await phone.shows('conflict');
      assert.equal((await stored()).text, 'From the laptop');
      await phone.click('Keep mine');
      await until(async () => (await stored()).text === 'Phone wins');
      await phone.shows('saved');

      await note.tab.evaluate(() => example.editor.note.remove());
      await note.shows('missing');
      await phone.tab.evaluate(() => example.editor.note.reload());
      await phone.shows('missing');
      assert.deepEqual([await stored(), (await phone.value())[1]], [undefined, 'Phone wins']);
    });
  }

  test("another tab's edit moves no caret, and erases nothing that is being typed", async (t) => {
    const { stored, newDevice } = await setUp(t, startExpress);
    const laptop = await newDevice({ debounce: 1e9 });
    const [other, note] = [await laptop.open(), await laptop.open()];
    await Promise.all([other.shows('saved'), note.shows('saved')]);
    const saveInOther = async (selector, text) => {
      await other.type(selector, text);
      await other.tab.evaluate(() => example.editor.note.flush());
    };
    const caret = () => note.tab.evaluate(() => document.querySelector('textarea').selectionStart);
    await note.tab.evaluate(() => {
      document.querySelector('textarea').focus();
      document.querySelector('textarea').setSelectionRange(2, 2);
    });

    await saveInOther('textarea', 'Text, longer');
    await becomes(note.value, ['Title', 'Text, longer']);
    assert.equal(await caret(), 2);
    await note.type('textarea', 'AB', { atCaret: true });
    await saveInOther('input', 'New title');
    await becomes(note.value, ['New title', 'TeABxt, longer']);
    assert.equal(await caret(), 4);
    await note.tab.evaluate(() => example.editor.note.flush());
    await becomes(stored, { title: 'New title', text: 'TeABxt, longer', author: 'Ann' });
  });

  if (engine !== ENGINES[0]) return;

  test("the guide's merge keeps both devices' changes to the tags", async (t) => {
    const { stored, newDevice } = await setUp(t, startPouchdb, { tags: ['home'] });
    const open = async () => (await newDevice({ version: { field: '_rev' } }, '/tags')).open();
    const [laptop, phone] = [await open(), await open()];
    const choose = ({ tab }, tags) =>
      tab.evaluate((tags) => example.editor.form.setValue({ tags }), tags);
    for (const { tab } of [laptop, phone])
      await until(() => tab.evaluate(() => example.editor.note.status() === 'saved'));
    await choose(laptop, ['home', 'work']);
    await becomes(stored, { tags: ['home', 'work'] });
    await choose(phone, ['urgent']);
    await becomes(stored, { tags: ['work', 'urgent'] });
  });

  test('a record whose id the browser chooses is created, deleted and restored', async (t) => {
    const { stored, newDevice } = await setUp(t, startApache, null);
    const note = await (await newDevice({ create: true })).open();
    await note.shows('unsent');
    await note.type('input', 'Buy tea');
    await becomes(stored, { title: 'Buy tea', text: '' });
    await note.tab.evaluate(() => example.editor.note.remove());
    await note.shows('missing');
    await note.tab.evaluate(() => example.editor.note.resolve('mine'));
    await becomes(stored, { title: 'Buy tea', text: '' });
  });

  test("the guide's labels are the record's tags", async (t) => {
    const { stored, newDevice } = await setUp(t, startExpress, { tags: ['home', 'work'] });
    const note = await (await newDevice({}, '/labels')).open();
    await becomes(note.value, ['home, work']);
    await note.type('input', 'home,urgent, ');
    await becomes(stored, { tags: ['home', 'urgent'] });
  });

  test("the guide's list shows a new note, which is created and deleted", async (t) => {
    const router = jsonServer.router({ notes: [{ id: 1, title: 'Tea', text: '' }] });
    const start = () => listen(jsonServer.create().use(router));
    const notes = await (await (await setUp(t, start, null)).newDevice({}, '/list')).open();
    const titles = () => router.db.getState().notes.map(({ title }) => title);
    await notes.click('New note');
    await until(async () => (await notes.value()).length);
    await notes.type('input', 'Rice');
    await becomes(titles, ['Tea', 'Rice']);
    await notes.click('Tea');
    await becomes(notes.value, ['Tea', '']);
    await notes.click('Rice');
    await becomes(notes.value, ['Rice', '']);
    await notes.click('Delete');
    await becomes(titles, ['Tea']);
  });
});
