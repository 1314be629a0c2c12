import assert from 'node:assert/strict';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { runIn } from './sources.mjs';

test('no entry point has grown past its recorded size', () => {
  assert.equal(runIn(root, ['node', 'scripts/sizes.mjs']), '');
});
