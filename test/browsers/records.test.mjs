/* global example */
// Runs the editors of docs/records.md from their text, against servers that others wrote.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { until } from '../support/wait.mjs';
import { ENGINES } from './support/engines.mjs';
import { bundleEditor, connectionTo, examples, useEditor } from './support/record-page.mjs';
import { startApache, startExpress, startPouchdb } from './support/record-servers.mjs';
import { inEachEngine } from './support/site.mjs';

assert.equal(examples.length, 3, 'Each example needs a test here');

const scripts = {
  note: await bundleEditor(examples[0], 'NoteEditor'),
  tags: await bundleEditor(examples[1], 'TagEditor'),
  todo: await bundleEditor(examples[2], 'TodoEditor'),
};

const SERVERS = [
  { name: 'Apache', start: startApache, checksVersions: true },
  {
    name: 'express-pouchdb',
    start: startPouchdb,
    checksVersions: true,
    options: { version: { field: '_rev' } },
  },
  { name: 'Express', start: startExpress, checksVersions: false },
];

const untilEqual = (read, wanted) =>
  until(async () => isDeepStrictEqual(await read(), wanted)).catch(async () =>
    assert.deepEqual(await read(), wanted),
  );

test("the guide's first editor is under 30 lines", () => {
  assert.ok(examples[0].trim().split('\n').length < 30);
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
  for (const { name, start, options, checksVersions } of SERVERS.filter(isMet)) {
    test(`a note on ${name} is edited offline and on two devices, and deleted`, async (t) => {
      const { stored, newDevice } = await setUp(t, start);
      const laptop = await newDevice(options);
      const note = await laptop.open();
      await note.shows('saved');
      assert.deepEqual(await note.value(), ['Title', 'Text']);
      await note.type('textarea', 'Online');
      await untilEqual(stored, { title: 'Title', text: 'Online', author: 'Ann' });
      await note.shows('saved');

      laptop.connection.isDown = true;
      await note.type('textarea', 'Offline');
      await note.reload();
      await untilEqual(note.value, ['Title', 'Offline']);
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
      const title = checksVersions ? 'From the phone' : 'Title';
      await untilEqual(stored, { title, text: 'From the laptop', author: 'Ann' });
      await untilEqual(note.value, [title, 'From the laptop']);

      await phone.type('textarea', 'Phone wins');
      if (checksVersions) {
        await phone.shows('conflict');
        assert.equal((await stored()).text, 'From the laptop');
        await phone.click('Keep mine');
      }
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
    await untilEqual(note.value, ['Title', 'Text, longer']);
    assert.equal(await caret(), 2);
    await note.type('textarea', 'AB', { atCaret: true });
    await saveInOther('input', 'New title');
    await untilEqual(note.value, ['New title', 'TeABxt, longer']);
    assert.equal(await caret(), 4);
    await note.tab.evaluate(() => example.editor.note.flush());
    await untilEqual(stored, { title: 'New title', text: 'TeABxt, longer', author: 'Ann' });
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
    await untilEqual(stored, { tags: ['home', 'work'] });
    await choose(phone, ['urgent']);
    await untilEqual(stored, { tags: ['work', 'urgent'] });
  });

  test("the guide's new record is created, deleted and restored", async (t) => {
    const { stored, newDevice } = await setUp(t, startApache, null);
    const todo = await (await newDevice({ url: '/api/notes/1' }, '/todo')).open();
    await todo.type('input', 'Buy tea');
    await untilEqual(stored, { title: 'Buy tea' });
    await todo.click('Delete');
    await untilEqual(stored, undefined);
    await todo.click('Restore');
    await untilEqual(stored, { title: 'Buy tea' });
  });
});
