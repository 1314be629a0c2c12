import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { root } from '../../scripts/run.mjs';

test('XCancelable passes the Promises/A+ suite, also as the result of each `then`', async () => {
  const run = (...args) =>
    promisify(execFile)(process.execPath, [`${root}test/support/promises-aplus.mjs`, ...args]);
  for (const { stdout } of await Promise.all([run(), run('chained')]))
    assert.match(stdout, /872 passing/);
});
