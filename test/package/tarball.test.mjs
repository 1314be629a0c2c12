import assert from 'node:assert/strict';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { pack, runIn } from './sources.mjs';

const tarball = pack();

test('publint accepts the tarball', () => {
  assert.match(runIn(root, ['npx', 'publint', '--strict', tarball]), /All good|Suggestions/);
});

test('are-the-types-wrong accepts the tarball', () => {
  assert.match(runIn(root, ['npx', 'attw', '--profile', 'esm-only', tarball]), /ngx-xqueue\/core/);
});

test('the public API is as its reports say', () => {
  assert.equal(runIn(root, ['node', 'scripts/api-report.mjs']), '');
});
