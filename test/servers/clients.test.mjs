// Runs real clients that take a `fetch` through `queuedFetch` with `adaptive`, and no `rateLimit`.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import express from 'express';
import { root } from '../../scripts/run.mjs';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { temporaryFolder } from '../support/processes.mjs';
import { times } from '../support/wait.mjs';
import { gitHubMock, openAiMock } from './clients/vendors.mjs';

const project = temporaryFolder();
mkdirSync(`${project}/node_modules/@octokit`, { recursive: true });
// A copy and no link, or Node would find this repository's Angular from the package's real path.
cpSync(`${root}dist/ngx-xqueue`, `${project}/node_modules/ngx-xqueue`, { recursive: true });
cpSync(`${root}test/servers/clients/program.mjs`, `${project}/program.mjs`);
for (const name of ['eventemitter3', 'tslib', '@octokit/request', 'ky', 'openai']) {
  symlinkSync(`${root}node_modules/${name}`, `${project}/node_modules/${name}`, 'junction');
}

/** Has a client send all inputs at once to a mock that echoes them, and checks each echo. */
async function sendAll(t, client, { app, counts }, inputs, { least, ...options }) {
  const { url, close } = await listen(app);
  t.after(close);
  const args = ['program.mjs', client, url, JSON.stringify(inputs), JSON.stringify(options)];
  const { stdout } = await promisify(execFile)(process.execPath, args, {
    cwd: project,
    timeout: 120_000,
  });
  const { results, seconds } = JSON.parse(stdout);
  t.diagnostic(`${seconds.toFixed(1)} s, where the least is ${least} s; ${counts.refused} refused`);
  assert.deepEqual(results, inputs);
  assert.equal(counts.accepted, inputs.length);
}

describe('in Node with no Angular', { concurrency: true }, () => {
  const texts = (count) => times(count, (i) => `text ${i}`);
  const issues = (count) => times(count, (i) => `/repos/owner/repo/issues/${i}`);

  test('the package can find neither Angular nor RxJS', () => {
    const { resolve } = createRequire(`${project}/node_modules/ngx-xqueue/package.json`);
    assert.ok(resolve('eventemitter3'));
    for (const name of ['@angular/core', 'rxjs']) {
      assert.throws(() => resolve(name), { code: 'MODULE_NOT_FOUND' });
    }
  });

  test("@octokit/request is never refused by GitHub's quota for each resource", async (t) => {
    const mock = gitHubMock({ core: 30, search: 8, interval: 2000 });
    const paths = issues(150).map((path, i) => (i % 5 ? path : '/search/issues'));
    await sendAll(t, 'octokit', mock, paths, { least: 6 });
    assert.equal(mock.counts.refused, 0);
  });

  test("@octokit/request gets every request past GitHub's secondary limit", async (t) => {
    const mock = gitHubMock({ core: 5000, search: 30, interval: 3000, secondaryLimitAt: 4 });
    await sendAll(t, 'octokit', mock, issues(100), { least: 3, concurrency: 6 });
    // What was under way when the limit struck, and one that shows that it is no broken item.
    assert.ok(mock.counts.refused > 0 && mock.counts.refused <= 6 + 1);
  });

  test('ky is never refused by a server with RateLimit headers', async (t) => {
    const answer = ({ body }) => body;
    const { router, counts } = limitedApi({
      limit: 30,
      interval: 2000,
      headers: 'draft-8',
      answer,
    });
    const app = express().use(express.json(), router);
    await sendAll(t, 'ky', { app, counts }, texts(150), { least: 8 });
    assert.equal(counts.refused, 0);
  });

  test('ky has its body sent again after a refusal', async (t) => {
    const { router, counts } = limitedApi({ limit: 4, interval: 1000, answer: ({ body }) => body });
    const app = express().use(express.json(), router);
    await sendAll(t, 'ky', { app, counts }, texts(8), { least: 1 });
    assert.ok(counts.refused > 0);
  });

  test("openai is never refused by OpenAI's bucket of requests", async (t) => {
    const mock = openAiMock({ requests: 60, tokens: 1_000_000, interval: 60_000 });
    await sendAll(t, 'openai', mock, texts(65), { least: 5 });
    assert.equal(mock.counts.refused, 0);
  });

  test("openai is never refused by OpenAI's bucket of tokens, given its cost", async (t) => {
    const mock = openAiMock({ requests: 1000, tokens: 6000, interval: 60_000 });
    await sendAll(t, 'openai', mock, texts(65), { least: 5, cost: 100 });
    assert.equal(mock.counts.refused, 0);
  });
});
