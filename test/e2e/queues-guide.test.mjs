import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import { root } from '../../scripts/run.mjs';
import { examplesOf, pages } from '../support/manual.mjs';

const PRINTED = {
  'a first queue': "[ 'small a.png', 'small b.png', 'small c.png' ]",
  'order by record': 'note 2: other\nnote 1: draft\nnote 1: final',
  'urgent work': '446\nat once',
  'requests and tokens': 'ONE,TWO',
  retries: 'done on attempt 3',
  'stopping a task': 'CancelError',
  inspect: 'Export running\nBackup rateLimit',
};

Object.entries(PRINTED).forEach(([recipe, printed], i) => {
  test(`the queues guide's recipe for ${recipe} prints what it says, and ends`, () => {
    const input = transformSync(examplesOf(pages.get('docs/queues.md'))[i], { loader: 'ts' }).code;
    const options = { cwd: root, input, encoding: 'utf8', timeout: 30_000 };
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--input-type=module'],
      options,
    );
    assert.deepEqual({ status, stdout, stderr }, { status: 0, stdout: `${printed}\n`, stderr: '' });
  });
});
