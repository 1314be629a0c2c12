import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sizeInApp, sizeOfExport } from '../../bench/sizes.mjs';

// Both sizes are over their budgets. Until they fit, a ceiling keeps them from growing.
const SIZES = {
  'XQueue alone': {
    budget: 7000,
    ceiling: 8250,
    bytes: await sizeOfExport('XQueue', 'ngx-xqueue/core'),
  },
  "the README's first screen": { budget: 14_000, ceiling: 15_200, bytes: sizeInApp() },
};

for (const [name, { budget, ceiling, bytes }] of Object.entries(SIZES)) {
  test(`${name} has not grown past ${ceiling} bytes`, () =>
    assert.ok(bytes <= ceiling, `${bytes} bytes`));

  test(`${name} fits its budget of ${budget} bytes`, { todo: `${bytes} bytes` }, () =>
    assert.ok(bytes <= budget, `${bytes} bytes`),
  );
}
