import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sizeInApp, sizeOfExport } from '../../bench/sizes.mjs';

// Both miss their targets; see docs/performance.md. Until they meet them, they may not grow.
const SIZES = {
  'XQueue alone': {
    target: 11_000,
    today: 13_700,
    measure: () => sizeOfExport('XQueue', 'ngx-xqueue/core'),
  },
  "the README's first screen": { target: 21_000, today: 29_400, measure: sizeInApp },
};

for (const [name, { target, today, measure }] of Object.entries(SIZES)) {
  test(`${name} does not grow past ${today} bytes, gzipped`, async (t) => {
    const bytes = await measure();
    t.diagnostic(`${bytes} bytes, where the target is ${target}`);
    assert.ok(bytes <= today, `${bytes} bytes`);
  });
}
