/* global recipe, skip, user */
// The upload recipes of the task guide, in Chromium, against real servers behind a bad proxy.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createReadStream, rmSync, statSync, utimesSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, test } from 'node:test';
import express, { Router } from 'express';
import { newContext } from '../support/browser.mjs';
import { becomes, sleep, times, until } from '../support/wait.mjs';
import { PORTAL } from './support/bad-proxy.mjs';
import { checksumOf, makeFile, MB } from './support/files.mjs';
import { startS3, startTus } from './support/servers.mjs';
import { openRecipe } from './support/task-recipe.mjs';

const SERVERS = {
  'tus, on the same origin': startTus,
  'tus, on another origin': (t, link) => startTus(t, link, { isElsewhere: true }),
  S3: startS3,
};

const carriesBytes = ({ method }) => method === 'PATCH' || method === 'PUT';
const never = new Promise(() => {});

function tabOf(page) {
  const rows = () =>
    page.evaluate(() =>
      recipe.uploads
        .tasks()
        .map((task) => `${task.status()} ${task.error()?.message ?? ''}`.trim()),
    );
  return {
    page,
    rows,
    pick: (...paths) => page.locator('input').setInputFiles(paths),
    /** Calls a method of the list, or of its task at `index`. */
    call: (name, index) =>
      page.evaluate(
        ([name, index]) => (recipe.uploads.tasks()[index] ?? recipe.uploads)[name](),
        [name, index],
      ),
    ends: () =>
      until(
        async () => (
          await sleep(50),
          (await rows()).every((row) => !/^(waiting|running)/.test(row))
        ),
        180,
      ).then(rows),
  };
}

/** `link` is that of the proxy. While it `isPortal`, a page answers on every origin. */
async function openUploads(t, start, link) {
  const portal = { status: 200, headers: { 'Content-Type': 'text/html' }, body: PORTAL };
  const server = await start(t, {
    answer: (request) => (link.isPortal ? portal : link.answer?.(request)),
    onBytes: (...args) => link.onBytes?.(...args),
    onAnswer: (...args) => link.onAnswer?.(...args),
  });
  const api = Router()
    .use((_, response, next) => (link.isPortal ? response.send(PORTAL) : next()))
    .use(server.api);
  const context = await newContext(t);
  const page = await openRecipe(t, context, server.recipe, api, server.edit, true);
  await page.locator('input').waitFor();
  const hasJust = async (...paths) => {
    const lines = paths.map(
      async (path) => `${basename(path)} ${await checksumOf(createReadStream(path))}`,
    );
    assert.deepEqual((await server.accepted()).sort(), (await Promise.all(lines)).sort());
  };
  return { ...tabOf(page), context, server, hasJust };
}

/** Gives a function that reads the resident megabytes of the browser's renderers. */
async function memoryReader(context) {
  const session = await context.browser().newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const ids = processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => id);
  return () =>
    execFileSync('ps', ['-o', 'rss=', '-p', `${ids}`], { encoding: 'utf8' })
      .split('\n')
      .reduce((sum, kilobytes) => sum + kilobytes / 1000, 0);
}

/** A link that lets so many more bytes through, and then stalls until it is given more. */
function rationedLink() {
  let [left, goOn, stall] = [0];
  return {
    sent: 0,
    async onBytes(count) {
      this.sent += count;
      left -= count;
      if (left < 0) await (stall ??= new Promise((resolve) => (goOn = resolve)));
    },
    allow(bytes) {
      [left, stall] = [bytes, void goOn?.()];
      return bytes === Infinity || until(() => left < 0, 120);
    },
  };
}

const large = makeFile('large', 200 * MB);
const twins = ['a', 'b'].map((seed) => makeFile('twin', 30 * MB, seed));
const small = times(6, (i) => makeFile(`${i}`, 1 + i * i * 300_011));

for (const [name, start] of Object.entries(SERVERS)) {
  describe(name, () => {
    test('files arrive whole through cuts, refusals, a stall, a portal, a pause, a reload and a change of user', async (t) => {
      const ration = rationedLink();
      const refusals = [429, 502, 429, 502];
      const secrets = new Set();
      let [cuts, requests, sinceCut] = [0, 0, 0];
      const link = {
        answer(request) {
          if (/secret/.test(JSON.stringify(request.headers))) secrets.add(request.method);
          const isRefused = carriesBytes(request) && ++requests % 7 === 0 && refusals.length;
          return isRefused
            ? { status: refusals.shift(), headers: { 'Retry-After': 1 } }
            : undefined;
        },
        async onBytes(count) {
          await ration.onBytes(count);
          if (link.stalls) return ((link.stalls = false), never);
          if ((sinceCut += count) < 11 * MB) return undefined;
          [cuts, sinceCut] = [cuts + 1, 0];
          return 'cut';
        },
      };
      const { page, context, server, pick, call, rows, ends, hasJust } = await openUploads(
        t,
        start,
        link,
      );
      await pick(twins[0]);
      await ration.allow(25 * MB);
      await call('pause', 0);
      await pick(...small);
      ration.allow(Infinity);
      await becomes(rows, ['waiting', ...times(6, () => 'done')]);

      const readMemory = await memoryReader(context);
      const memory = [readMemory()];
      await pick(large);
      await ration.allow(40 * MB);
      await call('pause');
      ration.allow(Infinity);
      // What the browser has handed to the system still arrives.
      await until(async () => ration.sent === (await sleep(500).then(() => ration.sent)));
      assert.equal((await rows())[7], 'waiting');
      link.isPortal = true;
      await call('resume');
      await sleep(5000);
      link.isPortal = false;
      await ration.allow(40 * MB);
      memory.push(readMemory());

      link.stalls = true;
      ration.allow(Infinity);
      await until(() => !link.stalls);
      const passing = ration.allow(70 * MB);
      let sent;
      // Time is skipped only while nothing moves.
      const skipping = setInterval(
        () => (
          sent === ration.sent && void page.evaluate(() => skip(30_000)),
          (sent = ration.sent)
        ),
        1500,
      );
      await passing.finally(() => clearInterval(skipping));
      memory.push(readMemory());
      await page.reload();

      await page.locator('input').waitFor();
      await page.evaluate(() => user.set('bob'));
      await pick(large);
      await becomes(server.unfinished, 3);
      await page.evaluate(() => user.set('ann'));
      await becomes(rows, []);
      ration.allow(Infinity);
      await pick(twins[1], large);
      await ends();
      await pick(twins[0]);
      assert.deepEqual(await ends(), ['done', 'done', 'done']);

      const paths = [large, ...twins, ...small];
      await hasJust(...paths);
      const ratio = ration.sent / paths.reduce((sum, path) => sum + statSync(path).size, 0);
      const growth = Math.max(...memory) - memory[0];
      t.diagnostic(
        `${cuts} cuts; sent ${ratio.toFixed(2)} of the files' size; memory grew by ${growth.toFixed(0)} MB over 150 MB`,
      );
      assert.deepEqual([refusals, await server.unfinished()], [[], 1]);
      assert.ok(cuts > 20 && ratio < 1.8 && growth < 75);
      assert.equal(secrets.size > 0, name !== 'S3');
    });

    test('a file is done only if the server accepts its last step', async (t) => {
      const link = {};
      const { server, pick, call, ends, hasJust } = await openUploads(t, start, link);
      server.refusal = 422;
      await pick(small[2]);
      assert.match(`${await ends()}`, /^failed.*422/);
      await call('retry', 0);
      assert.match(`${await ends()}`, /^failed.*422/);
      await hasJust();
      server.refusal = 500;
      await call('retry', 0);
      await sleep(300);
      server.refusal = undefined;
      if (`${await ends()}` !== 'done') await call('retry', 0);
      assert.deepEqual(await ends(), ['done']);
      await hasJust(small[2]);
    });

    test('an empty, a changed, a deleted, a dropped and a removed file each get their own result', async (t) => {
      const link = rationedLink();
      const { server, pick, call, ends, hasJust } = await openUploads(t, start, link);
      const [empty, changed, gone] = [
        makeFile('empty', 0),
        makeFile('changed', 9),
        makeFile('gone', 9),
      ];
      await pick(twins[0]);
      await link.allow(25 * MB);
      await call('remove', 0);
      await becomes(server.unfinished, 0);

      await pick(twins[1]);
      await link.allow(25 * MB);
      await call('pause');
      await pick(empty, changed, gone);
      utimesSync(changed, 1000, 1000);
      rmSync(gone);
      link.allow(Infinity);
      await server.dropUnfinished();
      await call('resume');
      const unreadable = (name) =>
        `failed ngx-xqueue: "${name}" has changed or gone since it was picked. Pick it again.`;
      assert.deepEqual(await ends(), ['done', 'done', unreadable('changed'), unreadable('gone')]);
      await hasJust(twins[1], empty);
    });

    test('a pause while the last answer is on its way stores no second copy', async (t) => {
      const link = {};
      const { server, pick, call, ends, hasJust } = await openUploads(t, start, link);
      server.beforeLastAnswer = () => call('pause').then(() => sleep(300));
      await pick(small[2]);
      assert.deepEqual(await ends(), ['done']);
      await hasJust(small[2]);
    });

    test('two tabs do not share an upload', async (t) => {
      const link = rationedLink();
      const { page, context, server, pick, ends, hasJust } = await openUploads(t, start, link);
      const other = tabOf(await context.newPage());
      await other.page.goto(page.url());
      await pick(twins[0]);
      await link.allow(MB);
      await other.pick(twins[0]);
      await becomes(server.unfinished, 2);
      link.allow(Infinity);
      assert.deepEqual([await ends(), await other.ends()], [['done'], ['done']]);
      await hasJust(twins[0], twins[0]);
    });
  });
}

test('S3: an ETag that CORS hides and a signature that has expired cost no file', async (t) => {
  const statuses = [];
  const link = {
    answer(request) {
      if (carriesBytes(request) && !statuses.length && !link.hasExpired) {
        link.hasExpired = true;
        request.originalUrl = request.originalUrl.replace(/X-Amz-Date=\d{4}/, 'X-Amz-Date=2020');
      }
    },
    onAnswer({ statusCode, headers }, request) {
      if (carriesBytes(request)) statuses.push(statusCode);
      delete headers['access-control-expose-headers'];
    },
  };
  const { pick, ends, hasJust } = await openUploads(t, startS3, link);
  await pick(small[0]);
  assert.deepEqual([await ends(), statuses], [['done'], [403, 200]]);
  await hasJust(small[0]);
});

test('S3: a completion whose answer is lost stores no second copy', async (t) => {
  const { server, pick, ends, hasJust } = await openUploads(t, startS3, {});
  const statuses = [504];
  server.beforeLastAnswer = (response) => response.status(statuses.shift() ?? 200);
  await pick(small[2]);
  assert.deepEqual([await ends(), statuses], [['done'], []]);
  await hasJust(small[2]);
});

test('the plain POST shows a refusal on its row, and the rest go on', async (t) => {
  const sizes = [];
  const api = Router().post(
    '/api/files',
    express.raw({ type: () => true, limit: 2 * MB }),
    ({ body }, response) => response.json(sizes.push(body.length)),
  );
  // eslint-disable-next-line no-unused-vars -- Express knows a handler of errors by its four parameters.
  api.use((error, _request, response, _next) => response.sendStatus(error.status));
  const tab = tabOf(await openRecipe(t, await newContext(t), 'Uploads', api));
  await tab.pick(small[1], small[3], small[2]);
  assert.match(`${await tab.ends()}`, /^done,failed.*413.*,done$/);
  await tab.page.locator('p', { hasText: /failed.*413/ }).waitFor();
  assert.equal(sizes.length, 2);
});
