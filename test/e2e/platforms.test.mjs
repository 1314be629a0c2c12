import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Router } from 'express';
import { VERSION } from 'ngx-xqueue/core';
import { root } from '../../scripts/run.mjs';
import { openPage } from '../support/browser.mjs';
import { bundle } from '../support/bundle.mjs';

/** Runs `code` in Node. One that keeps a timer is killed, long before that timer is due. */
function runNode(code) {
  const input = `import { XQueue } from 'ngx-xqueue/core'; ${code}`;
  const options = { cwd: root, input, encoding: 'utf8', timeout: 30_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], options);
  return { status, stdout, stderr };
}

test('Node exits once the tasks have ended, in the middle of a window', () => {
  const result = runNode(`
    const queue = new XQueue({ intervalCap: 3, interval: 200_000, timeout: 200_000 });
    console.log(await queue.addAll([() => 1, () => 2, () => 3]));
  `);
  assert.deepEqual(result, { status: 0, stdout: '[ 1, 2, 3 ]\n', stderr: '' });
});

test('Node warns of nothing when 50,000 tasks share a signal, or a queue is cleared', () => {
  const result = runNode(`
    import { getEventListeners } from 'node:events';
    const queue = new XQueue({ concurrency: 8 });
    const { signal } = new AbortController();
    await queue.addAll(Array(50_000).fill(() => 0), { signal });
    queue.addAll(Array(20).fill(() => 0), { signal });
    queue.clear();
    await queue.onIdle();
    console.log(getEventListeners(signal, 'abort').length);
  `);
  assert.deepEqual(result, { status: 0, stdout: '0\n', stderr: '' });
});

test('core runs in a worker, without Angular or RxJS', async (t) => {
  const external = ['@angular/*', 'rxjs'];
  const core = await bundle('dist/ngx-xqueue/fesm2022/ngx-xqueue-core.mjs', {
    format: 'iife',
    globalName: 'core',
    external,
  });
  const work = `new core.XQueue({ intervalCap: 1, interval: 5 }).addAll([() => 1, () => 2]).then(postMessage)`;
  const page = await openPage(t, Router());
  const result = await page.evaluate((source) => {
    const worker = new Worker(URL.createObjectURL(new Blob([source])));
    return new Promise(
      (resolve) =>
        (worker.onmessage = worker.onerror = (event) => resolve(event.data ?? event.message)),
    );
  }, `${core};${work}`);
  assert.deepEqual(result, [1, 2]);
});

test('the two manifests and VERSION agree', () => {
  const [repository, built] = ['', 'dist/ngx-xqueue/'].map((folder) =>
    JSON.parse(readFileSync(`${root}${folder}package.json`)),
  );
  assert.deepEqual([repository.version, built.version], [VERSION, VERSION]);
  for (const field of ['dependencies', 'peerDependencies', 'peerDependenciesMeta'])
    assert.deepEqual(repository[field], built[field]);
  assert.deepEqual(Object.keys(repository.exports).sort(), Object.keys(built.exports).sort());
});
