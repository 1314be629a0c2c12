// Types into an autosaved form that saves through the outbox, and leaves within the debounce.
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { test } from 'node:test';
import express from 'express';
import { listen } from '../../server/listen.mjs';
import { buildApp } from '../support/build-app.mjs';
import { times, until } from '../support/wait.mjs';
import { AGENT, ENGINES, launchEngine } from './support/engines.mjs';

const TRIES = 20;
const TRIES_BEHIND_A_SAVE = 5;
const FIRST_VISITS = 20;
const ARRIVAL_SECONDS = 45;

// The debounce never ends, so only leaving can save.
const app = buildApp(`
  import { provideHttpClient } from '@angular/common/http';
  import { Component, inject } from '@angular/core';
  import { FormControl, ReactiveFormsModule } from '@angular/forms';
  import { bootstrapApplication } from '@angular/platform-browser';
  import { provideXQueue } from 'ngx-xqueue';
  import { autosave, injectSubmission, withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';

  @Component({
    selector: 'app-root',
    imports: [ReactiveFormsModule],
    template: '<input [formControl]="text" /><button (click)="saving.flush()">Save</button>',
  })
  class Editor {
    outbox = inject(XOutbox);
    text = new FormControl('', { nonNullable: true });
    save = injectSubmission(
      this.outbox.destination((text: string) => ({
        method: 'PUT',
        url: '/draft',
        body: { text },
        replaces: 'draft',
      })),
      { mode: 'latest' },
    );
    saving = autosave(this.text, this.save, { debounce: 1e9 });
  }

  const providers = [
    provideHttpClient(),
    provideXQueue(withOwner(() => null), withOutbox({ idempotencyKey: true })),
  ];
  Object.assign(globalThis, {
    started: bootstrapApplication(Editor, { providers }).then((app) => app.whenStable()),
  });`);

/**
 * Serves the app until `t` ends. `applied` lists the texts that it has been sent, each key once.
 * A port that is used again has a database already, so `t` has to last as long as the browser.
 */
async function serveEditor(t) {
  const applied = [];
  const keys = new Set();
  const events = new EventEmitter();
  const page = `<!doctype html>${AGENT}<app-root></app-root><script type="module" src="/main.js"></script>`;
  const server = await listen(
    express()
      .get('/page/:number', (_, response) => response.send(page))
      .get('/blank', (_, response) => response.send(`<!doctype html>${AGENT}<app-root></app-root>`))
      .put('/draft', express.json(), (request, response) => {
        const key = request.get('Idempotency-Key');
        if (!keys.has(key)) applied.push(request.body.text);
        keys.add(key);
        response.json({});
      })
      .get('/presence', (_, response) => {
        response.type('text/event-stream').write('data: here\n\n');
        response.on('close', () => events.emit('gone'));
      })
      .use(express.static(app, { maxAge: '1h' })),
  );
  t.after(server.close);
  return { url: server.url, applied, events };
}

/** Runs in the page. Types, and leaves in the same task. */
function typeAndLeave({ earlier, text, way, href }) {
  const input = document.querySelector('input');
  const type = (value) => {
    input.value = value;
    input.dispatchEvent(new Event('input', { bubbles: true }));
  };
  if (earlier) {
    type(earlier);
    document.querySelector('button').click();
  }
  type(text);
  if (way === 'close') window.close();
  else if (way === 'reload') location.reload();
  else document.body.appendChild(Object.assign(document.createElement('a'), { href })).click();
}

/**
 * Runs in the page. Starts the app, and follows a link while that makes its database: once it has
 * `asked` for it, or while it is `creating` the stores, which a busy store draws out.
 */
async function startAndLeave({ moment, typeAndLeave }) {
  const leave = () =>
    (0, eval)(`(${typeAndLeave})`)({ text: 'First', way: 'link', href: '/page/1' });
  const open = indexedDB.open.bind(indexedDB);
  const requested = new Promise((resolve) => {
    indexedDB.open = (name) => {
      indexedDB.open = open;
      const request = open(name);
      if (moment === 'asked') resolve();
      request.addEventListener('upgradeneeded', () => {
        if (moment !== 'creating') return;
        const store = request.result.createObjectStore('busy');
        const keepBusy = () => (store.get(1).onsuccess = keepBusy);
        keepBusy();
        resolve();
      });
      return request;
    };
  });
  await Promise.all([requested, import('/main.js')]);
  while (!document.querySelector('input')) await new Promise((resolve) => setTimeout(resolve));
  setTimeout(leave);
}

/** Runs in the page. Saves a text in the ordinary way. */
function typeAndSave(text) {
  const input = document.querySelector('input');
  input.value = text;
  input.dispatchEvent(new Event('input', { bubbles: true }));
  document.querySelector('button').click();
}

/** Runs in the page. The server sees this connection end when the tab has really closed. */
function announcePresence() {
  return new Promise((resolve) => {
    globalThis.presence = new EventSource('/presence');
    globalThis.presence.onmessage = () => resolve();
  });
}

for (const engine of ENGINES) {
  test(`${engine}: an edit within the debounce arrives`, async (t) => {
    const browser = await launchEngine(engine);
    t.after(() => browser.close());

    for (const way of ['reload', 'link', 'close']) {
      await t.test(`after a ${way}`, async () => {
        const { url, applied, events } = await serveEditor(t);
        let tab = await browser.open(`${url}/page/0`);
        await tab.evaluate(() => globalThis.started);
        await tab.evaluate(typeAndSave, 'Warm-up');
        await until(() => applied.length, ARRIVAL_SECONDS);
        const texts = times(TRIES + TRIES_BEHIND_A_SAVE, (i) => `Edit ${i + 1}`);

        for (const [i, text] of texts.entries()) {
          const earlier = i < TRIES ? undefined : `${text}, at first!`;
          const plan = { earlier, text, way, href: `/page/${i + 1}` };
          await tab.evaluate(() => globalThis.started);
          if (way === 'close') {
            await tab.evaluate(announcePresence);
            const gone = once(events, 'gone', { signal: AbortSignal.timeout(60_000) });
            tab.runLast(typeAndLeave, plan);
            await gone;
            tab = await browser.open(url + plan.href);
          } else {
            await tab.navigate(typeAndLeave, plan);
          }
          await until(() => applied.at(-1) === text, ARRIVAL_SECONDS).catch(() =>
            assert.fail(`"${text}" did not arrive last. The server got: ${applied.slice(-3)}`),
          );
        }

        tab.close();
        assert.deepEqual(
          applied.filter((text) => !text.endsWith('!')),
          ['Warm-up', ...texts],
        );
      });
    }

    for (const moment of ['asked', 'creating']) {
      await t.test(`after a link on the first visit, at the moment "${moment}"`, async () => {
        let returns = 0;
        for (let visit = 0; visit < FIRST_VISITS; visit++) {
          const { url, applied } = await serveEditor(t);
          const tab = await browser.open(`${url}/blank`);
          await tab.navigate(startAndLeave, { moment, typeAndLeave: `${typeAndLeave}` });
          await until(() => applied.length, ARRIVAL_SECONDS);
          assert.deepEqual(applied, ['First']);

          const { isRestored } = await tab.back();
          if (isRestored) {
            returns++;
            await tab.evaluate(typeAndSave, 'Second');
            await until(() => applied.length > 1, ARRIVAL_SECONDS);
            assert.deepEqual(applied, ['First', 'Second']);
          }
          tab.close();
        }
        // The other engines restore such a page only some of the time, if at all.
        if (engine === 'webkit') assert.ok(returns, 'No page came back from the cache');
      });
    }
  });
}
