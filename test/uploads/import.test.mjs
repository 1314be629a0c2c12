// The import recipe of the task guide, in Chromium, through outages of a minute.
// For a longer import, set IMPORT_ROWS to a multiple of 20, such as 2000.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { rateLimit } from 'express-rate-limit';
import { newContext } from '../support/browser.mjs';
import { sleep, times, until } from '../support/wait.mjs';
import { openRecipe } from './support/task-recipe.mjs';

const ROWS = Number(process.env.IMPORT_ROWS ?? 200);
const STOPS = [3, 9, 15].map((twentieths) => (twentieths * ROWS) / 20);
const IN_FLIGHT = 6;

/** Starts the import. At each count in `stops`, the server applies rows but keeps their answers. */
async function startImport(t, stops, edit) {
  const server = { arrivals: [], unanswered: [], isCutOff: false };
  const api = Router()
    .use((request, _, next) => (server.isCutOff ? request.destroy() : next()))
    .post('/api/rows', express.json(), (request, response) => {
      server.arrivals.push(request.body.line);
      if (server.arrivals.length > stops[0]) server.unanswered.push(response);
      else response.json({});
    });
  const context = await newContext(t);
  const page = await openRecipe(t, context, 'Import', api, edit);
  const buffer = Buffer.from(times(ROWS, (i) => `row ${i}`).join('\n'));
  await page.locator('input').setInputFiles({ name: 'rows.csv', mimeType: 'text/csv', buffer });

  const counts = () => page.evaluate(() => globalThis.recipe.rows.counts());
  const skip = async () => (await page.evaluate(() => globalThis.skip(2000)), sleep(10));
  return {
    page,
    server,
    counts,
    /** Calls `act` when the next stop is reached, and `release` with each answer that was kept. */
    async atStop(act, release) {
      await until(async () => server.unanswered.length === IN_FLIGHT);
      await act();
      stops.shift();
      server.unanswered.splice(0).forEach(release);
    },
    async outage({ isKnown }) {
      const setDown = async (isDown) => {
        server.isCutOff = isDown;
        if (isKnown) await context.setOffline(isDown);
      };
      await this.atStop(
        () => setDown(true),
        (response) => response.destroy(),
      );
      await until(async () => !(await counts()).running);
      for (let time = 0; time < 60_000; time += 2000) await skip();
      await setDown(false);
    },
    async recover() {
      const before = server.arrivals.length;
      await until(async () => (await skip(), server.arrivals.length > before));
    },
    ends: () =>
      until(async () => (({ done, failed }) => done + failed === ROWS)(await counts()), 120),
  };
}

/** A true outage, one in which the browser says online, and a browser that wrongly says offline. */
async function goThroughTrouble(run) {
  await run.outage({ isKnown: true });
  await run.recover();
  await run.outage({ isKnown: false });
  await run.recover();
  const sayOffline = () =>
    run.page.evaluate(() => {
      Object.defineProperty(navigator, 'onLine', { value: false });
      dispatchEvent(new Event('offline'));
    });
  await run.atStop(sayOffline, (response) => response.json({}));
  await run.recover();
  await run.ends();
}

test('an import loses only the rows in flight to each outage, and sends none twice', async (t) => {
  const run = await startImport(t, [...STOPS]);
  await goThroughTrouble(run);
  assert.equal((await run.counts()).failed, 2 * IN_FLIGHT);
  assert.deepEqual([run.server.arrivals.length, new Set(run.server.arrivals).size], [ROWS, ROWS]);

  const press = (name) => run.page.getByRole('button', { name }).click();
  await press('Pause');
  await press('Retry the failed');
  await run.page.getByText(`${ROWS - 12} done, 0 failed, 12 waiting`).waitFor();
  await press('Resume');
  await run.page.getByText(`${ROWS} done, 0 failed`).waitFor();
});

test('with one retry it loses none, and repeats only the rows in flight', async (t) => {
  const withRetry = (code) => code.replace('needsNetwork: true', '$&, retry: { retries: 1 }');
  const run = await startImport(t, [...STOPS], withRetry);
  await goThroughTrouble(run);
  assert.equal((await run.counts()).done, ROWS);
  assert.deepEqual(
    [run.server.arrivals.length, new Set(run.server.arrivals).size],
    [ROWS + 2 * IN_FLIGHT, ROWS],
  );
});

test('without needsNetwork, the same outage fails every row that was left', async (t) => {
  const run = await startImport(t, [STOPS[0]], (code) => code.replace('needsNetwork: true,', ''));
  await run.outage({ isKnown: true });
  await run.ends();
  assert.equal((await run.counts()).failed, ROWS - STOPS[0]);
});

test('behind a real limiter it stores 1,000 rows, stops at a pause, and waits for no broken row', async (t) => {
  const [stored, arrivals] = [new Set(), []];
  const api = Router().post(
    '/api/rows',
    (_request, _response, next) => (arrivals.push(performance.now()), next()),
    rateLimit({ windowMs: 2000, limit: 200 }),
    express.json(),
    ({ body: { line } }, response) =>
      line === 'broken' ? response.sendStatus(500) : response.json(stored.add(line).size),
  );
  const page = await openRecipe(t, await newContext(t), 'Import', api, undefined, true);
  const lines = times(1000, (i) => `row ${i}`).toSpliced(10, 0, 'broken');
  const buffer = Buffer.from(lines.join('\n'));
  await page.locator('input').setInputFiles({ name: 'rows.csv', mimeType: 'text/csv', buffer });
  const counts = () => page.evaluate(() => globalThis.recipe.rows.counts());

  await until(() => stored.size > 300);
  await page.getByRole('button', { name: 'Pause' }).click();
  await until(async () => !(await counts()).running);
  const sent = arrivals.length;
  await sleep(3000);
  assert.deepEqual([arrivals.length, stored.size < 1000], [sent, true]);
  await page.getByRole('button', { name: 'Resume' }).click();
  await page.getByText('1000 done, 1 failed, 0 waiting').waitFor({ timeout: 120_000 });
  assert.equal(stored.size, 1000);
  const seconds = (arrivals.at(-1) - arrivals[0] - 3000) / 1000;
  t.diagnostic(`${arrivals.length - 1001} refusals, in ${seconds.toFixed(1)} s without the pause`);
});
