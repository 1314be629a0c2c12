/* global page, outbox, note, form, task */
// What each release has stored in a browser opens whole, and is delivered.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { FileStore } from '@tus/file-store';
import { Server, Upload } from '@tus/server';
import express, { Router } from 'express';
import { bundle } from '../support/bundle.mjs';
import { LIMIT_FIXTURES, madeNow, readFixture, startsLeft } from '../support/fixtures.mjs';
import { temporaryFolder } from '../support/processes.mjs';
import { until } from '../support/wait.mjs';
import { inEachEngine } from './support/site.mjs';
import { acceptingApi, deliverAll } from './support/stored-outbox.mjs';

const scripts = { app: await bundle('test/browsers/support/stored-page.mjs', { minify: true }) };

/** Notes with versions, by ETag or in the field `rev`. */
const notesApi = (notes) =>
  Router()
    .use(express.json({ type: () => true }))
    .all('/notes/:id', (request, response) => {
      const { method, body, params } = request;
      const old = notes[params.id];
      if (method !== 'GET') {
        const version = request.get('If-Match') ?? (old && `"${body.rev}"`);
        if (version !== (old && `"${old.rev}"`)) return response.sendStatus(412);
        notes[params.id] = { ...(method === 'PATCH' && old), ...body, rev: (old?.rev ?? 0) + 1 };
      }
      if (method === 'DELETE') delete notes[params.id];
      const now = notes[params.id];
      if (now) response.set('ETag', `"${now.rev}"`).json(now);
      else response.sendStatus(method === 'DELETE' ? 204 : 404);
    });

/** The release of format 1 left a form's boundary to the browser. */
function withoutBoundary({ kinds, ...lanes }) {
  const bare = (sent) =>
    JSON.stringify({ ...sent, sha1: undefined }).replace(/(-*WebKitForm|-*ngx-xqueue-)[\w-]+/g, '');
  return { ...lanes, kinds: kinds.map((sent) => (/form$/.test(sent.request) ? bare(sent) : sent)) };
}

/** Whether a HEAD goes before an entry that is sent once depends on the time since the last answer. */
function withoutHeads(lanes) {
  const isWrite = ({ request }) => !request.startsWith('HEAD');
  return Object.fromEntries(
    Object.entries(lanes).map(([lane, sent]) => [lane, sent.filter(isWrite)]),
  );
}

inEachEngine((openSite) => {
  /** A tab on an origin that holds what the fixture has stored, after `adjust`. */
  async function openWith(t, name, api, adjust) {
    const tab = await (await openSite(t, api, scripts)).open('/app');
    const fixture = readFixture(name, await tab.evaluate(() => location.origin));
    adjust?.(fixture);
    await tab.evaluate((stored) => page.writeSiteData(stored), fixture.stored);
    return { tab, fixture };
  }

  for (const format of [1, 2, 3, 4]) {
    test(`an outbox in format ${format} is listed and delivered as by its own release`, async (t) => {
      const { api, lanes } = acceptingApi();
      const { tab, fixture } = await openWith(t, `outbox-${format}`, api);
      assert.deepEqual(await deliverAll(tab), fixture.listed);
      const compared = { 1: withoutBoundary, 4: withoutHeads }[format] ?? ((requests) => requests);
      assert.deepEqual(compared(lanes), compared(fixture.delivered));

      const left = await tab.evaluate(() => page.readSiteData(['ngx-xqueue-outbox']));
      const { entries, bodies } = left.databases['ngx-xqueue-outbox'].stores;
      assert.deepEqual(
        [...entries.records, ...bodies.records.filter(([key]) => key[0] !== 'adopted')],
        [],
      );
    });
  }

  test("records' edits are delivered, and a conflict and a draft open in their editors", async (t) => {
    const notes = readFixture('records-3').server;
    const { tab } = await openWith(t, 'records-3', notesApi(notes));
    const shows = (status) => until(() => tab.evaluate((all) => note.status() === all, status));
    const saved = (fields, rev = 2) => ({ title: 'Milk', author: 'Ann', rev, ...fields });
    await tab.evaluate(() => page.start().then(page.goOnline));
    await until(() => tab.evaluate(() => outbox.ready() && outbox.entries().length === 1));

    await tab.evaluate(() => page.openNote('conflict'));
    await shows('conflict');
    assert.deepEqual(await tab.evaluate(() => [form().text, note.conflict().theirs.text]), [
      'Mine',
      'Theirs',
    ]);
    await tab.evaluate(() => void note.resolve('mine'));
    await shows('saved');

    await tab.evaluate(() => page.openNote('draft'));
    await shows('invalid');
    await tab.evaluate(() => form.update((value) => ({ ...value, title: 'Idea' })));
    await shows('saved');

    assert.deepEqual(notes, {
      put: saved({ text: 'Two litres' }),
      patch: saved({ text: 'Three litres' }),
      versioned: saved({ text: 'Four litres' }),
      created: { title: 'Tea', text: 'Green', rev: 1 },
      conflict: saved({ text: 'Mine' }, 3),
      draft: saved({ title: 'Idea', text: 'Half a thought' }),
    });
  });

  for (const user of ['ann', null]) {
    test(`what an app with no withOwner has stored opens for ${user ?? 'nobody'}, drafts too`, async (t) => {
      const notes = readFixture('nobody-3').server;
      const { tab, fixture } = await openWith(t, 'nobody-3', notesApi(notes));
      const shows = (status) => until(() => tab.evaluate((all) => note.status() === all, status));
      const entries = () => tab.evaluate(() => outbox.entries());
      await tab.evaluate((user) => (page.user.set(user), page.start()), user);
      await until(() => tab.evaluate(() => outbox.ready()));
      const listed = await entries();
      assert.deepEqual(
        listed.map(({ url, state }) => `${url} ${state}`),
        ['first', 'second', 'put'].map((id) => `/api/notes/${id} ${user ? 'parked' : 'waiting'}`),
      );
      await tab.evaluate(() => page.goOnline());

      await tab.evaluate(() => page.openNote('draft'));
      await shows('invalid');
      assert.deepEqual(await tab.evaluate(() => form()), { title: '', text: 'Half a thought' });
      await tab.evaluate(() => form.update((value) => ({ ...value, title: 'Idea' })));
      await shows('saved');

      if (user) {
        // Nothing goes out as the user until it is adopted.
        assert.deepEqual({ ...notes, draft: undefined }, { ...fixture.server, draft: undefined });
        for (const { id } of listed) await tab.evaluate((id) => outbox.retry(id), id);
      }
      await until(async () => !(await entries()).length);
      assert.deepEqual(notes, {
        first: { title: 'first', rev: 1 },
        second: { title: 'second', rev: 1 },
        put: { title: 'Milk', text: 'Two litres', author: 'Ann', rev: 2 },
        draft: { title: 'Idea', text: 'Half a thought', author: 'Ann', rev: 2 },
      });
      const keys = await tab.evaluate(() => Object.keys(localStorage));
      assert.deepEqual(
        keys.filter((key) => key.includes(' draft ')),
        [],
      );
    });
  }

  test('an upload goes on at its stored address', async (t) => {
    const { file, server } = readFixture('tus-address');
    const directory = temporaryFolder();
    const datastore = new FileStore({ directory });
    await datastore.create(new Upload({ id: server.id, size: server.size, offset: 0 }));
    await datastore.write(Readable.from([server.received]), server.id, 0);
    const tus = new Server({ path: '/api/files', datastore });
    const methods = [];
    const { tab } = await openWith(t, 'tus-address', (request, response) => {
      methods.push(request.method);
      tus.handle(Object.assign(request, { url: request.originalUrl }), response);
    });
    // The address names no owner, so it is taken only in an app without sign-in.
    await tab.evaluate(() => (page.user.set(null), page.start().then(page.goOnline)));
    await tab.evaluate((file) => page.upload(file), file);
    await until(() => tab.evaluate(() => task.status() === 'done'));
    assert.deepEqual(
      [methods, readFileSync(`${directory}/${server.id}`, 'utf8')],
      [['HEAD', 'PATCH'], file.text],
    );
  });

  for (const name of LIMIT_FIXTURES) {
    test(`tabStore keeps the limits of ${name}`, async (t) => {
      const { tab, fixture } = await openWith(t, name, Router(), (fixture) => {
        for (const [, record] of fixture.stored.databases['ngx-xqueue-limits'].stores.limits
          .records) {
          record.state = madeNow(record.state, fixture);
          record.until += Date.now() - fixture.writtenAt;
        }
      });
      const counts = await tab.evaluate((queues) => page.countStarts(queues), fixture.queues);
      assert.deepEqual(counts, startsLeft(fixture));
    });
  }
});
