/* global lib */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Router } from 'express';
import { jitter } from '../../server/limited-api.mjs';
import { openPage } from '../support/browser.mjs';
import { startNginx } from './limiters/nginx.mjs';

/** A page whose `/api` reaches nginx's `limit_req` through jitter. */
async function openBehindNginx(t, refusalStatus) {
  const { port, stop } = await startNginx({ perSecond: 50, burst: 10, status: refusalStatus });
  t.after(stop);

  const counts = { accepted: 0, refused: 0 };
  const relay = Router().use(jitter(), async (_, response) => {
    const answer = await fetch(`http://127.0.0.1:${port}/`);
    await answer.arrayBuffer();
    counts[answer.ok ? 'accepted' : 'refused']++;
    response.status(answer.status).json({});
  });
  return { page: await openPage(t, relay), counts };
}

test("told nginx's limit and burst, the queue is never refused", async (t) => {
  const { page, counts } = await openBehindNginx(t, 503);
  await page.evaluate(() => lib.startApi({ rateLimit: { limit: 50, interval: 1000, burst: 10 } }));
  const { succeeded, seconds } = await page.evaluate(() => lib.burst(200));
  t.diagnostic(`${seconds} s`);
  assert.deepEqual({ succeeded, ...counts }, { succeeded: 200, accepted: 200, refused: 0 });
});

test('nginx refuses the same burst without the queue', async (t) => {
  const { page, counts } = await openBehindNginx(t, 503);
  await page.evaluate(() => lib.start([]).then(() => lib.burst(200)));
  assert.ok(counts.refused > 0);
});

test("adaptive finds nginx's rate with under 10% of sends refused", async (t) => {
  const { page, counts } = await openBehindNginx(t, 429);
  await page.evaluate(() => lib.startApi({}, { adaptive: true }));
  const { succeeded, seconds } = await page.evaluate(() => lib.burst(200));
  t.diagnostic(`${seconds} s, ${counts.refused} refused`);
  assert.equal(succeeded, 200);
  assert.ok(counts.refused / (counts.accepted + counts.refused) < 0.1);
});
