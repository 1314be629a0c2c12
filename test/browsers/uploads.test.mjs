// The upload recipe of the task guide, in Chromium, against @tus/server behind a bad proxy.
// To see that memory does not grow with a file, set UPLOAD_MB to more than 200.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import {
  appendFileSync,
  createReadStream,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename } from 'node:path';
import { test } from 'node:test';
import { FileStore } from '@tus/file-store';
import { Server } from '@tus/server';
import express, { Router } from 'express';
import { listen } from '../../server/listen.mjs';
import { newContext } from '../support/browser.mjs';
import { temporaryFolder } from '../support/processes.mjs';
import { sleep, times, until } from '../support/wait.mjs';
import { badProxy } from './support/bad-proxy.mjs';
import { openRecipe } from './support/task-recipe.mjs';

const MB = 1_000_000;
const LARGE = Number(process.env.UPLOAD_MB ?? 200) * MB;

/** A file whose bytes look random, and are the same on every run. */
function makeFile(folder, name, size) {
  const path = `${folder}/${name}`;
  const noise = createCipheriv(
    'aes-256-ctr',
    createHash('sha256').update(name).digest(),
    Buffer.alloc(16),
  );
  writeFileSync(path, '');
  for (let left = size; left > 0; left -= 10 * MB)
    appendFileSync(path, noise.update(Buffer.alloc(Math.min(left, 10 * MB))));
  return path;
}

async function checksumOf(path) {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

/** Opens the recipe. `uploads` are those that the server has created, by id. */
async function openUploads(t, { faultOf = () => {}, onBytes = () => {}, maxSize } = {}) {
  const directory = temporaryFolder();
  const uploads = new Map();
  const tus = new Server({
    path: '/files',
    datastore: new FileStore({ directory }),
    maxSize,
    onUploadCreate: async (_, { id, metadata }) => (uploads.set(id, metadata.filename), {}),
  });
  const origin = await listen(express().use((request, response) => tus.handle(request, response)));
  t.after(origin.close);
  const nameOf = (request) => uploads.get(basename(request.originalUrl));
  const proxy = badProxy(
    origin.url,
    (request) => faultOf(request, nameOf(request)),
    (request, count) => onBytes(count, nameOf(request)),
  );
  const context = await newContext(t);
  const page = await openRecipe(t, context, 'Uploads', Router().use('/files', proxy));
  const counts = () => page.evaluate(() => globalThis.recipe.uploads.counts());
  const pick = (paths) => page.locator('input').setInputFiles(paths);
  return { context, page, counts, pick, uploads, directory };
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

test('twenty files arrive whole through cuts, stalls, refusals and a reload', async (t) => {
  const folder = temporaryFolder();
  const large = makeFile(folder, 'large', LARGE);
  const paths = [large, ...times(19, (i) => makeFile(folder, `${i}`, 1 + i * i * 20_011))];
  let stalls = 0;
  const stall = { stallAfter: 4 * MB, onStall: () => stalls++ };
  /** Each happens once, to the first request that has this method and file, and is at least at this offset. */
  const faults = [
    ['POST', undefined, 0, { status: 429 }],
    ['POST', undefined, 0, { status: 503 }],
    ['PATCH', '3', 0, { status: 429 }],
    ['PATCH', '4', 0, { status: 503 }],
    ['PATCH', '9', 0, { bytesPerMs: 1000 }],
    ['PATCH', '12', 0, { cutAfter: 2 * MB }],
    ['HEAD', '12', 0, { status: 429 }],
    ['PATCH', '18', 0, { cutAfter: 5 * MB }],
    ['PATCH', 'large', 30 * MB, { cutAfter: 6 * MB }],
    ['HEAD', 'large', 0, { status: 503 }],
    ['PATCH', 'large', 60 * MB, { cutAfter: 3 * MB }],
    ['PATCH', 'large', 100 * MB, stall],
    ['PATCH', 'large', LARGE - 50 * MB, stall],
  ];
  const sent = { large: 0, all: 0 };
  const memory = [];
  const { context, page, counts, pick, uploads, directory } = await openUploads(t, {
    faultOf({ method, headers }, name) {
      const offset = +(headers['upload-offset'] ?? 0);
      if (name === 'large') memory.push(readMemory());
      const index = faults.findIndex(
        (fault) => fault[0] === method && fault[1] === name && offset >= fault[2],
      );
      return index < 0 ? undefined : faults.splice(index, 1)[0][3];
    },
    onBytes(count, name) {
      sent.all += count;
      if (name === 'large') sent.large += count;
    },
  });
  await page.locator('input').waitFor();
  const readMemory = await memoryReader(context);
  const storedOfLarge = () =>
    statSync(`${directory}/${[...uploads].find(([, name]) => name === 'large')[0]}`).size;

  await pick(paths);
  await until(async () => (await counts()).done === 19 && stalls === 1, 120);
  // The browser reports progress until the sockets' buffers are full.
  const done = () => page.evaluate(() => globalThis.recipe.uploads.totals().done);
  await until(async () => (await done()) === (await sleep(200).then(done)));
  await page.evaluate(() => globalThis.skip(30_000));
  await until(() => stalls === 2, 120);
  const growth = Math.max(...memory) - memory[0];
  await page.reload();
  const [missing, sentBefore] = [LARGE - storedOfLarge(), sent.large];
  await pick(large);
  await until(async () => (await counts()).done === 1, 120);

  assert.deepEqual([...uploads.values()].sort(), paths.map((path) => basename(path)).sort());
  for (const [id, name] of uploads)
    assert.equal(
      await checksumOf(`${directory}/${id}`),
      await checksumOf(`${folder}/${name}`),
      name,
    );
  assert.deepEqual(faults, []);
  const ratio = sent.all / paths.reduce((sum, path) => sum + statSync(path).size, 0);
  t.diagnostic(
    `sent ${ratio.toFixed(4)} of the files' size, and ${(sent.large / LARGE).toFixed(4)} of the largest`,
  );
  t.diagnostic(`after the reload: ${sent.large - sentBefore} bytes for ${missing} missing`);
  t.diagnostic(
    `the page's memory grew by ${growth.toFixed(0)} MB over the first ${LARGE / MB - 50} MB of that file`,
  );
  assert.ok(ratio < 1.15);
  assert.ok(sent.large - sentBefore <= missing);
  assert.ok(growth < 75);
  assert.deepEqual(await page.evaluate(() => Object.keys(localStorage)), []);
});

test('an empty, a changed, a deleted and a refused file each get their own result', async (t) => {
  const folder = temporaryFolder();
  const sizes = {
    empty: 0,
    changed: 1000,
    gone: 1000,
    large: 10 * MB + 1,
    midway: 10 * MB,
    good: 1000,
  };
  const paths = Object.entries(sizes).map(([name, size]) => makeFile(folder, name, size));
  const edit = (name) => {
    writeFileSync(`${folder}/${name}`, 'x', { flag: 'r+' });
    utimesSync(`${folder}/${name}`, 1000, 1000);
  };
  const { page, counts, pick } = await openUploads(t, {
    maxSize: 10 * MB,
    faultOf: ({ method }, name) =>
      name === 'midway' && method === 'PATCH' ? edit(name) : undefined,
  });
  await page.locator('input').waitFor();
  await page.evaluate(() => globalThis.recipe.uploads.pause());
  await pick(paths);
  await until(async () => (await counts()).waiting === 6);
  edit('changed');
  rmSync(`${folder}/gone`);
  await page.evaluate(() => globalThis.recipe.uploads.resume());
  await until(async () => (({ done, failed }) => done + failed === 6)(await counts()));
  const rows = page.locator('p');
  for (const [index, text] of [
    /empty\s+done/,
    /failed.*"changed" has changed or gone/,
    /failed.*"gone" has changed or gone/,
    /large\s+failed.*413/,
    /failed.*"midway" has changed or gone/,
    /good\s+done/,
  ].entries()) {
    await rows.nth(index).filter({ hasText: text }).waitFor();
  }
});
