// Runs each example of the forms guide, from its text, in a browser and against a server.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { after, test } from 'node:test';
import express from 'express';
import { root } from '../../scripts/run.mjs';
import { listen } from '../../server/listen.mjs';
import { launch } from '../support/browser.mjs';
import { bundleCode } from '../support/bundle.mjs';
import { examplesOf, pages } from '../support/manual.mjs';
import { until } from '../support/wait.mjs';

const examples = new Map(
  examplesOf(pages.get('docs/forms.md')).map((code) => [code.match(/export class (\w+)/)[1], code]),
);
const script = await buildApp();
const browser = await launch();
after(() => browser.close());

/**
 * An app that shows the component named by `?example=`, with the providers and routes that its
 * example exports. The routed example has no form, so `NoteEditor` stands in for its page.
 */
function buildApp() {
  const folder = `${root}tmp/forms-guide`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, code] of examples) writeFileSync(`${folder}/${name}.ts`, code);
  const compilerOptions = { paths: {}, outDir: 'out', rootDir: '.', types: [] };
  writeFileSync(
    `${folder}/tsconfig.json`,
    JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: ['*.ts'] }),
  );
  const { status, stderr } = spawnSync('npx', ['ngc', '-p', folder], {
    cwd: root,
    encoding: 'utf8',
  });
  assert.equal(status, 0, stderr);

  const names = [...examples.keys()];
  const namesWithoutOwner = names.filter(
    (name) => /autosave\(|Routes/.test(examples.get(name)) && !/withOwner/.test(examples.get(name)),
  );
  return bundleCode(`import '@angular/compiler';
    import { provideHttpClient } from '@angular/common/http';
    import { createApplication } from '@angular/platform-browser';
    import { provideRouter, Router, RouterOutlet } from '@angular/router';
    import { Component } from '@angular/core';
    ${names.map((name) => `import * as ${name} from './tmp/forms-guide/out/${name}.js';`).join('\n')}
    const name = new URLSearchParams(location.search).get('example');
    const { providers = [], routes, [name]: component } = { ${names} }[name];
    // An example that names no owner has the guide's first.
    const owner = ${JSON.stringify(namesWithoutOwner)}.includes(name) ? NoteEditor.providers : [];
    const edit = routes?.map((route) => ({ ...route, component: NoteEditor.NoteEditor }));
    const router = routes ? provideRouter([...edit, { path: '**', children: [] }]) : [];
    const app = await createApplication({ providers: [provideHttpClient(), router, owner, providers] });
    const Shell = Component({ template: '<router-outlet />', imports: [RouterOutlet] })(class {});
    app.bootstrap(routes ? Shell : component, 'main');
    globalThis.navigate = (url) => app.injector.get(Router).navigateByUrl(url);`);
}

/** Opens an example. Its requests wait in `requests` until the test answers them. */
async function open(t, name) {
  const requests = [];
  const server = await listen(
    express()
      .get('/app.js', (_, response) => response.type('js').send(script))
      .use('/api', express.json(), ({ method, url, body }, response) => {
        const answer = (status = 200, result = body) => response.status(status).json(result);
        requests.push({ method, url, body, answer });
      })
      .use((_, response) =>
        response.send('<base href="/"><main></main><script type="module" src="app.js"></script>'),
      ),
  );
  const context = await browser.newContext();
  const page = await context.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  t.after(async () => {
    await context.close().finally(server.close);
    assert.deepEqual(errors, []);
  });
  await page.goto(`${server.url}/?example=${name}`);
  const nextRequest = async () => {
    await until(() => requests.length);
    return requests.shift();
  };
  const shows = (text) => page.getByText(text).waitFor();
  return { page, context, input: page.locator('input'), requests, nextRequest, shows };
}

const RUNS = {
  async ProfileForm({ page, requests, nextRequest, shows }) {
    const [name, email] = [page.getByLabel('Name'), page.getByLabel('Email')];
    await name.fill('Ann');
    await page.getByRole('button').dblclick();
    const first = await nextRequest();
    await name.press('End');
    await name.pressSequentially(' Lee');
    first.answer();
    await shows('saved');
    assert.deepEqual(
      [first.body, await name.inputValue(), requests.length],
      [{ name: 'Ann', email: '' }, 'Ann Lee', 0],
    );

    await name.press('Enter');
    (await nextRequest()).answer(422, { email: ['Is needed'], non_field_errors: ['Try again'] });
    await shows('Is needed');
    await shows('failed Try again');
    await email.fill('ann@example.com');
    await page.getByText('Is needed').waitFor({ state: 'detached' });
    await email.press('Enter');
    (await nextRequest()).answer();
    await page.getByText('saved', { exact: true }).waitFor();
  },

  async NoteEditor({ context, input, nextRequest, shows }) {
    await input.waitFor();
    await context.setOffline(true);
    await input.fill('Typed offline');
    await shows('failed');
    await context.setOffline(false);
    const request = await nextRequest();
    request.answer();
    await shows('saved');
    assert.deepEqual(request.body, { text: 'Typed offline' });
  },

  async NotesEditor({ page, input, nextRequest, shows }) {
    const edit = async (text, next) => {
      await input.fill(text);
      await page.getByRole('button', { name: next }).click();
    };
    await edit('Milk', 'work');
    const slow = await nextRequest();
    await until(async () => (await input.inputValue()) === '');
    await edit('Report', 'home');
    const other = await nextRequest();
    assert.equal(await input.inputValue(), 'Milk');
    await edit('Milk and tea', 'work');
    other.answer();
    slow.answer();
    const last = await nextRequest();
    last.answer();
    await shows('saved');
    assert.deepEqual(
      [slow, other, last].map(({ url, body }) => `${url} ${body.text}`),
      ['/notes/home Milk', '/notes/work Report', '/notes/home Milk and tea'],
    );
  },

  async DraftEditor({ page, input, nextRequest, shows }) {
    await input.fill('Typed just before the reload');
    await page.reload();
    await shows('1 to send');
    const request = await nextRequest();
    assert.deepEqual(request.body, { text: 'Typed just before the reload' });
  },

  async Diary({ page, input, requests, nextRequest, shows }) {
    await input.fill('Typed while the user loads');
    await shows('saving');
    assert.equal(requests.length, 0);
    await page.getByText('Sign in').click();
    assert.deepEqual((await nextRequest()).body, { text: 'Typed while the user loads' });
  },

  async MemoEditor({ page, input, requests, nextRequest, shows }) {
    await input.fill('In flight');
    const save = await nextRequest();
    await input.fill('Given up');
    await page.getByText('Delete').click();
    await shows('saving');
    assert.equal(requests.length, 0);
    save.answer(503);
    const deletion = await nextRequest();
    deletion.answer(200, {});
    await shows('saved');
    assert.deepEqual([deletion.method, requests.length], ['DELETE', 0]);
  },

  async AddressForm({ input, nextRequest }) {
    await until(async () => (await input.inputValue()) === 'Lisbon');
    // Hiding the page submits any edit at once.
    await input.evaluate(() => dispatchEvent(new Event('pagehide')));
    await input.fill('Porto');
    assert.deepEqual((await nextRequest()).body, { city: 'Porto' });
  },

  async Chat({ page, input, nextRequest }) {
    for (const text of ['one', 'two', 'three']) {
      await input.fill(text);
      await input.press('Enter');
    }
    const seen = [];
    const answer = async (status) => {
      const request = await nextRequest();
      seen.push(request.body.text);
      request.answer(status);
    };
    await answer(429);
    await answer(400);
    await page.getByText('Try again').click();
    await answer(200);
    await answer(400);
    await page.getByText('Skip it').click();
    await answer(200);
    assert.deepEqual(seen, ['one', 'one', 'one', 'two', 'three']);
  },

  async EditPage({ page, input, nextRequest }) {
    const dialogs = [];
    page.on('dialog', (dialog) => {
      dialogs.push(dialog.type());
      // Chromium can crash if a context closes just after `beforeunload` was dismissed, and no event
      // says when that has passed. So the page is let go, and the test waits until it has gone.
      return dialog.type() === 'beforeunload' ? dialog.accept() : dialog.dismiss();
    });
    await page.waitForFunction(() => globalThis.navigate);
    await page.evaluate(() => globalThis.navigate('/edit'));
    await input.click();
    await input.fill('Refused');
    const hasLeft = page.evaluate(() => globalThis.navigate('/away'));
    (await nextRequest()).answer(422);
    assert.equal(await hasLeft, false);
    await page.close({ runBeforeUnload: true });
    await until(() => page.isClosed());
    assert.deepEqual(dialogs, ['confirm', 'beforeunload']);
  },
};

for (const name of examples.keys()) {
  test(`the guide's ${name} does what the guide says`, async (t) =>
    RUNS[name](await open(t, name)));
}
