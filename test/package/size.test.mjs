import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sizeInApp, sizeOfExport } from '../../bench/sizes.mjs';

const SIZES = {
  'XQueue alone': { ceiling: 11_000, measure: () => sizeOfExport('XQueue', 'ngx-xqueue/core') },
  "the README's first screen": { ceiling: 21_000, measure: sizeInApp },
};

for (const [name, { ceiling, measure }] of Object.entries(SIZES)) {
  test(`${name} takes at most ${ceiling} bytes, gzipped`, async (t) => {
    const bytes = await measure();
    t.diagnostic(`${bytes} bytes`);
    assert.ok(bytes <= ceiling, `${bytes} bytes`);
  });
}
