/* global lib */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { limitedApi } from '../../server/limited-api.mjs';
import { openPage } from '../support/browser.mjs';
import { sleep } from '../support/wait.mjs';

test("200 requests, set up as on the README's first screen, get no 429", async (t) => {
  const { router, counts } = limitedApi();
  const page = await openPage(t, router);
  await page.evaluate(() =>
    lib.startApi({ concurrency: 6, rateLimit: { limit: 20, interval: 1000 } }),
  );
  const { succeeded, seconds } = await page.evaluate(() => lib.burst(200));
  t.diagnostic(`${seconds} s`);
  assert.deepEqual({ succeeded, ...counts }, { succeeded: 200, accepted: 200, refused: 0 });
});

test('the same burst without the queue is refused', async (t) => {
  const { router, counts } = limitedApi();
  const page = await openPage(t, router);
  await page.evaluate(() => lib.start([]));
  const { succeeded } = await page.evaluate(() => lib.burst(200));
  t.diagnostic(`${counts.refused} refused`);
  assert.ok(counts.refused > 0);
  assert.equal(succeeded + counts.refused, 200);
});

for (const headers of ['legacy', 'draft-6', 'draft-7', 'draft-8']) {
  test(`told only its concurrency, the queue keeps to ${headers} headers`, async (t) => {
    const { router, counts } = limitedApi({ headers });
    const page = await openPage(t, router, { timezoneId: 'Pacific/Kiritimati' });
    await page.evaluate(() => {
      const { now } = Date;
      Date.now = () => now() + 3 * 3_600_000;
      return lib.startApi({ concurrency: 6 });
    });
    const { succeeded, seconds } = await page.evaluate(() => lib.burst(200));
    t.diagnostic(`${seconds} s, with the user's clock three hours ahead`);
    assert.deepEqual({ succeeded, ...counts }, { succeeded: 200, accepted: 200, refused: 0 });
  });
}

test('every request gets through while another client spends part of the quota', async (t) => {
  const { router, counts } = limitedApi({ headers: 'draft-8' });
  const page = await openPage(t, router);
  await page.evaluate(() => lib.startApi({ concurrency: 6 }));
  const burst = page.evaluate(() => lib.burst(200));
  let others = 0;
  for (; others < 400 && !(await Promise.race([burst, sleep(130)])); others++) {
    await (await fetch(`${page.url()}api/other`)).text();
  }
  const { succeeded, seconds } = await burst;
  t.diagnostic(`${seconds} s; the other client sent ${others} and got ${counts.accepted - 200}`);
  assert.equal(succeeded, 200);
  assert.ok(counts.accepted > 200);
});

test('a bare route gets every request through a server that announces nothing', async (t) => {
  const { router, counts } = limitedApi();
  const page = await openPage(t, router);
  await page.evaluate(() => lib.start([lib.withHttpRoutes([{ match: '/api' }])]));
  const { succeeded, seconds } = await page.evaluate(() => lib.burst(80));
  t.diagnostic(`${seconds} s, ${counts.refused} refused`);
  assert.equal(succeeded, 80);
});
