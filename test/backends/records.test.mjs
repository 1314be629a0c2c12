// One story with real keys on each real back end, with the options that the guide's table has for it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { runInNewContext } from 'node:vm';
import { launch } from '../support/browser.mjs';
import { buildApp, serveApp } from '../support/build-app.mjs';
import { pages } from '../support/manual.mjs';
import { becomes } from '../support/wait.mjs';
import { BACKENDS, MORE_BACKENDS } from './index.mjs';
import { gatewayTo } from './support/gateway.mjs';

const folder = buildApp(readFileSync(new URL('support/records-app.ts', import.meta.url)));
const browser = await launch();
after(() => browser.close());

function optionsOf(name) {
  const [, options] = new RegExp(`^\\| ${name} +\\| (?:none|\`(.*)\`)`, 'm').exec(
    pages.get('docs/records.md'),
  );
  return runInNewContext(`({ ${options ?? ''} })`);
}

/** A browser profile of its own, with a connection of its own. */
async function openDevice(t, { url, pathOf, listPath = pathOf() }, options) {
  const gateway = gatewayTo(url);
  const device = { isOffline: false };
  const site = await serveApp(folder, (request, response) => {
    assert.doesNotMatch(request.url, /local-/);
    return device.isOffline ? request.socket.destroy() : gateway.handle(request, response);
  });
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  t.after(async () => {
    await page.close().finally(site.close);
    assert.deepEqual(errors, []);
  });
  const setUp = { listPath, createAt: pathOf(), notePath: pathOf(':id'), options };
  await page.goto(`${site.url}/?set-up=${encodeURIComponent(JSON.stringify(setUp))}`);
  const status = async () => {
    // Until the next frame, the page may still show the status from before the last key.
    await page.evaluate(() => new Promise(requestAnimationFrame));
    const text = await page.getByRole('status').innerText();
    return ['refused', 'failed'].includes(text)
      ? `${text}: ${await page.locator('#error').innerText()}`
      : text;
  };
  return Object.assign(device, {
    page,
    title: page.getByLabel('Title'),
    text: page.getByLabel('Text'),
    click: (name) => page.getByRole('button', { name, exact: true }).click(),
    is: (wanted) => becomes(status, wanted),
    lists: (titles) =>
      becomes(async () => (await page.locator('.row').allInnerTexts()).sort(), titles),
    /** Types at the end of a box. */
    async type(box, keys) {
      await box.press('Control+End');
      await box.pressSequentially(keys);
    },
  });
}

describe('a record', { concurrency: 2 }, () => {
  for (const { name, start } of [...BACKENDS, ...(process.env.ALL_BACKENDS ? MORE_BACKENDS : [])]) {
    test(`is listed, edited on two devices, created offline and deleted, on ${name}`, async (t) => {
      const backend = await start();
      t.after(backend.stop);
      const has = (notes) =>
        becomes(
          async () =>
            Object.fromEntries(
              (await backend.rows()).map(({ title, text }) => [title, text ?? '']),
            ),
          notes,
        );
      for (const title of ['Tea', 'Rice']) {
        const [headers, body] = [
          { 'Content-Type': 'application/json' },
          JSON.stringify({ title, text: 'Buy' }),
        ];
        await fetch(backend.url + backend.pathOf(), { method: 'POST', headers, body });
      }
      const laptop = await openDevice(t, backend, optionsOf(name));
      await laptop.lists(['Rice', 'Tea']);
      await laptop.click('Tea');
      await laptop.is('saved');

      for (const keys of [' green ', 'tea\n', 'now']) {
        await laptop.type(laptop.text, keys);
        await laptop.is('saved');
      }
      await has({ Tea: 'Buy green tea\nnow', Rice: 'Buy' });

      if (backend.validates !== false) {
        await laptop.type(laptop.title, 'x'.repeat(38));
        await laptop.page.locator('#title-error', { hasText: /40 characters/ }).waitFor();
        await laptop.title.fill('Tea');
        await laptop.is('saved');
        assert.equal(await laptop.page.locator('#title-error').innerText(), '');
      }

      const phone = await openDevice(t, backend, optionsOf(name));
      await phone.click('Tea');
      await phone.is('saved');
      await phone.type(phone.title, 'pot');
      await phone.is('saved');
      await laptop.type(laptop.text, '!');
      await laptop.is('saved');
      await has({ Teapot: 'Buy green tea\nnow!', Rice: 'Buy' });
      assert.equal(await laptop.title.inputValue(), 'Teapot');

      await phone.text.fill('Sell');
      await phone.is('conflict');
      await has({ Teapot: 'Buy green tea\nnow!', Rice: 'Buy' });
      await phone.click('Keep mine');
      await phone.is('saved');

      laptop.isOffline = true;
      await laptop.click('Rice');
      await becomes(() => laptop.title.inputValue(), 'Rice');
      await laptop.type(laptop.title, ' cakes');
      for (const [button, title] of [
        ['New note', 'Parent'],
        ['New child', 'Child'],
      ]) {
        await laptop.click(button);
        await becomes(() => laptop.title.inputValue(), '');
        await laptop.type(laptop.title, title);
      }
      await laptop.lists(['Child', 'Parent', 'Rice cakes', 'Tea']);
      await laptop.page.reload();
      await becomes(() => laptop.title.inputValue(), 'Child');
      await laptop.is('unsent');

      laptop.isOffline = false;
      await laptop.page.evaluate(() => dispatchEvent(new Event('online')));
      await has({ Teapot: 'Sell', 'Rice cakes': 'Buy', Parent: '', Child: '' });
      const rows = await backend.rows();
      const [parent, child] = ['Parent', 'Child'].map((title) =>
        rows.find((row) => row.title === title),
      );
      assert.deepEqual([rows.length, child.parent], [4, parent.id]);

      await laptop.is('saved');
      await laptop.page.reload();
      await laptop.is('saved');
      await laptop.lists(['Child', 'Parent', 'Rice cakes', 'Teapot']);
      await laptop.click('Delete');
      await laptop.is('missing');
      await laptop.lists(['Parent', 'Rice cakes', 'Teapot']);
      await has({ Teapot: 'Sell', 'Rice cakes': 'Buy', Parent: '' });
    });
  }
});
