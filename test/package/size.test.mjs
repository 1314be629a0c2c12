import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { APPS, scriptsOf, sizeInApp } from './sized-apps.mjs';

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

test("the README's app has the throttle's engine in a lazy chunk", () => {
  const { first, lazy } = scriptsOf(APPS["The README's app: the throttle and a record"][0]);
  // Text that only the engine has: the `statusText` of a `RateLimitError`.
  const hasEngine = (scripts) => scripts.some((code) => code.includes('Too Many Requests'));
  assert.deepEqual([hasEngine(first), hasEngine(lazy)], [false, true]);
});

test('an app with only a submission ships no outbox code', () => {
  const hasOutbox = (name) => /indexedDB|Idempotency/.test(scriptsOf(APPS[name][0]).first.join());
  assert.deepEqual(['The outbox and a record', 'A submission with autosave'].map(hasOutbox), [
    true,
    false,
  ]);
});

test('forms reach neither the scheduler nor the throttle', () => {
  // Text that only they have: an option of a queue that no form takes, and a quota's header.
  const reaches = (name) =>
    /laneState|ratelimit-policy/i.test(Object.values(scriptsOf(APPS[name][0])).join());
  const apps = ['`injectQueue`', 'The outbox and a record', 'A submission with autosave'];
  assert.deepEqual(apps.map(reaches), [true, false, false]);
});
