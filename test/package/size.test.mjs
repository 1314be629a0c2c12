import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sizeInApp, sizeOfExport } from '../../bench/sizes.mjs';

// A change that makes one of these larger has to record it here, and in docs/performance.md.
const SIZES = {
  'XQueue alone': { recorded: 13_900, measure: () => sizeOfExport('XQueue', 'ngx-xqueue/core') },
  "autoThrottle() in an app's first bundle": {
    recorded: 8400,
    measure: () => sizeInApp('auto').first,
  },
  'xQueueInterceptor with a route': { recorded: 40_700, measure: () => sizeInApp('routes').first },
};

for (const [name, { recorded, measure }] of Object.entries(SIZES)) {
  test(`${name} does not grow past ${recorded} bytes, gzipped`, async (t) => {
    const bytes = await measure();
    t.diagnostic(`${bytes} bytes`);
    assert.ok(bytes <= recorded, `${bytes} bytes`);
  });
}
