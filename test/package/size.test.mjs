import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { APPS, sizeInApp } from './sized-apps.mjs';

/** The same code gzips a little differently with each Node's zlib. */
const NOISE = { share: 0.01, bytes: 50 };

const recorded = JSON.parse(readFileSync(`${root}api/app-sizes.json`, 'utf8'));

for (const name of Object.keys(APPS)) {
  test(`${name} has not grown past its recorded size`, () => {
    for (const [part, bytes] of Object.entries(sizeInApp(name))) {
      assert.ok(
        bytes <= recorded[name][part] * (1 + NOISE.share) + NOISE.bytes,
        `It adds ${bytes} bytes (${part}), against ${recorded[name][part]}. If that is meant, run: npm run record`,
      );
    }
  });
}
