// Each kind of form, with default settings and in a production build, against each real back end.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, describe, test } from 'node:test';
import { launch } from '../support/browser.mjs';
import { buildApp, serveApp } from '../support/build-app.mjs';
import { sleep } from '../support/wait.mjs';
import { BACKENDS } from './index.mjs';
import { gatewayTo, LOSSES } from './support/gateway.mjs';

const FORMS = ['reactive', 'template-driven', 'signal'];

/** Longer than a first backoff, so that a write that was to go again would have. */
const QUIET_MS = 1500;

const folder = buildApp(readFileSync(new URL('support/forms-app.ts', import.meta.url)));
const browser = await launch();
after(() => browser.close());

for (const { name, start } of BACKENDS) {
  describe(name, () => {
    let backend;
    before(async () => {
      backend = await start();
    });
    after(() => backend.stop());

    /** Opens a form whose text is the test's name, by which `titles()` finds its rows. */
    async function open(t, form, way) {
      const gateway = gatewayTo(backend.url);
      const site = await serveApp(folder, gateway.handle);
      const page = await browser.newPage();
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      t.after(async () => {
        await page.close().finally(site.close);
        assert.deepEqual(errors, []);
      });
      await page.goto(`${site.url}/?form=${form}&path=${backend.pathOf()}&${way}`);
      await page.getByLabel('Text').fill(t.name);
      return {
        page,
        gateway,
        title: page.getByLabel('Title'),
        save: page.getByRole('button', { name: 'Save' }),
        shows: (selector, pattern) =>
          page.locator(selector, { hasText: pattern }).waitFor({ state: 'attached' }),
        titles: async () =>
          (await backend.rows()).filter(({ text }) => text === t.name).map(({ title }) => title),
      };
    }

    for (const form of FORMS) {
      for (const way of ['action', 'outbox']) {
        test(`a double click on a ${form} form makes one row, by the ${way}`, async (t) => {
          const { page, title, save, shows, titles } = await open(t, form, way);
          // With a pause, the first click may have its answer before the second.
          for (const [text, delay] of [
            ['Fast', 0],
            ['Slow', 60],
          ]) {
            await title.fill(text);
            const answered = page.waitForResponse((answer) => answer.request().method() === 'POST');
            await save.dblclick({ delay });
            await answered;
            await shows('[role=status]', /^saved$/);
            await page.locator('.entry').first().waitFor({ state: 'detached' });
          }
          assert.deepEqual(await titles(), ['Fast', 'Slow']);
        });
      }

      test(`a validation error shows on a ${form} form's field, and clears on an edit`, async (t) => {
        const { page, title, save, shows, titles } = await open(t, form, 'action');
        for (const [text, message] of [
          ['', /empty|blank|fewer than 1/],
          ['x'.repeat(41), /40 characters/],
        ]) {
          await title.fill(text);
          await save.click();
          await shows('#title-error', message);
          await shows('[role=status]', /^failed$/);
          await page.getByLabel('Text').fill('Another field');
          await page.getByLabel('Text').fill(t.name);
          assert.match(await page.locator('#title-error').textContent(), message);
          await title.fill('Milk');
          await shows('#title-error', /^$/);
        }
        await save.click();
        await shows('[role=status]', /^saved$/);
        assert.deepEqual(await titles(), ['Milk']);
      });
    }

    for (const [i, [loss, lose]] of Object.entries(LOSSES).entries()) {
      test(`an action whose answer ${loss} fails, and makes one row`, async (t) => {
        const { gateway, title, save, shows, titles } = await open(t, FORMS[i], 'action');
        gateway.lose = lose;
        await title.fill('Milk');
        await save.click();
        await shows('[role=status]', /^failed$/);
        await sleep(QUIET_MS);
        assert.deepEqual(await titles(), ['Milk']);
      });

      test(`an entry whose answer ${loss} is unconfirmed, and makes one row`, async (t) => {
        const { page, gateway, title, save, shows, titles } = await open(t, FORMS[i + 1], 'outbox');
        gateway.lose = lose;
        await title.fill('Milk');
        await save.click();
        await shows('.entry', 'unconfirmed');
        await page.reload();
        await shows('.entry', 'unconfirmed');
        await sleep(QUIET_MS);
        await page.getByText('It has arrived').click();
        await page.locator('.entry').waitFor({ state: 'detached' });
        const writes = gateway.log.filter((method) => method !== 'HEAD');
        assert.deepEqual([await titles(), writes], [['Milk'], ['POST']]);
      });
    }
  });
}
