/* global app */
// A production build in Chromium, with `autoThrottle()` and with no library, against a real server.
// Counts and order are asserted. Times depend on the machine's load, so their bounds are wide.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { listen } from '../../server/listen.mjs';
import { launch } from '../support/browser.mjs';
import { times, until } from '../support/wait.mjs';
import { startSite } from './auto/site.mjs';

const browser = await launch();
after(() => browser.close());

async function open(t, mode, options) {
  const site = await startSite(options);
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  t.after(() => page.close().then(site.stop));
  await page.goto(`${site.url}?${mode}`);
  await page.waitForFunction(() => globalThis.app);
  const call = (...args) => page.evaluate((args) => app.call(...args), args);
  const burst = (...args) => page.evaluate((args) => app.burst(...args), args);
  return { site, page, call, burst };
}

/** Runs `act` with no library and then with it. Gives both results, less the times, which it reports. */
async function sideBySide(t, act, options) {
  const results = [];
  for (const mode of ['none', 'auto']) results.push(await act(await open(t, mode, options)));
  const [bare, auto] = results.map(({ milliseconds }) => milliseconds);
  t.diagnostic(`${auto} ms, and ${bare} ms with no library`);
  for (const result of results) delete result.milliseconds;
  return { bare: results[0], auto: results[1], milliseconds: auto };
}

async function assertAsWithNoLibrary(t, expected, act) {
  const { bare, auto } = await sideBySide(t, async (tab) => ({
    ...(await act(tab)),
    engineLoads: tab.site.engineLoads,
  }));
  assert.deepEqual(bare, { ...expected, engineLoads: 0 });
  assert.deepEqual(auto, bare);
}

const statusesOf = (answers) => [...new Set(answers.map(({ status }) => status))];
const slowestOf = (answers) => Math.max(...answers.map(({ milliseconds }) => milliseconds));

/** The server answers none of them until all have come. Gives their statuses. */
async function sendTogether({ burst, site }, count) {
  const answers = burst(count, 'GET', 'held');
  await until(() => site.open === count);
  site.isReleased = true;
  return statusesOf(await answers);
}

test('a locked sign-in fails at once, is sent once, and holds up nothing', (t) =>
  assertAsWithNoLibrary(
    t,
    { status: 429, body: { reason: 'locked' }, next: 200, sent: 1 },
    async ({ call, site }) => ({
      ...(await call('POST', 'sign-in')),
      next: (await call('GET', 'items/1')).status,
      sent: site.countOf('sign-in'),
    }),
  ));

test('a text message that gets a bare 429 is sent once', (t) =>
  assertAsWithNoLibrary(
    t,
    { status: 429, body: { reason: 'too many' }, sent: 1 },
    async ({ call, site }) => ({ ...(await call('POST', 'sms')), sent: site.countOf('sms') }),
  ));

test("a health page shows its 503's report, and a list opened next is not held", (t) =>
  assertAsWithNoLibrary(
    t,
    { status: 503, body: { database: 'down' }, list: [200], sent: 1 },
    async (tab) => ({
      ...(await tab.call('GET', 'health')),
      list: await sendTogether(tab, 12),
      sent: tab.site.countOf('health'),
    }),
  ));

test('40 requests are all in flight at once', (t) =>
  assertAsWithNoLibrary(t, { statuses: [200] }, async (tab) => ({
    statuses: await sendTogether(tab, 40),
    milliseconds: slowestOf(await tab.burst(40, 'GET', 'medium')),
  })));

test('a click is answered while 30 slow requests are in flight', (t) =>
  assertAsWithNoLibrary(t, { status: 200, body: {}, stillOpen: 30 }, async (tab) => {
    await tab.page.evaluate(() => void app.burst(30, 'GET', 'held'));
    await until(() => tab.site.open === 30);
    return { ...(await tab.call('GET', 'items/1')), stillOpen: tab.site.open };
  }));

for (const count of [12, 300]) {
  test(`in an outage, each of ${count} requests gets the server's 503 soon`, async (t) => {
    const { bare, auto, milliseconds } = await sideBySide(t, async ({ burst, site }) => {
      site.isDown = true;
      const answers = await burst(count, 'GET', 'items');
      assert.ok(site.arrivals.length <= count + 12, `${site.arrivals.length} were sent`);
      return { statuses: statusesOf(answers), milliseconds: slowestOf(answers) };
    });
    assert.deepEqual(
      [bare, auto],
      times(2, () => ({ statuses: [503] })),
    );
    assert.ok(milliseconds < 10_000);
  });
}

test('a search and a poll stay quick during an import of 2,000 rows under a quota', async (t) => {
  async function searchDuringImport() {
    await app.call('GET', 'items/page');
    const stopPolling = app.poll(500);
    let rows;
    app.burst(2000, 'POST', 'items').then((answers) => (rows = answers));
    const searches = [];
    do {
      await new Promise((resolve) => setTimeout(resolve, 300));
      searches.push(await app.call('GET', 'items/search'));
    } while (!rows);
    return { rows, searches, polls: stopPolling() };
  }
  const { bare, auto } = await sideBySide(
    t,
    async ({ page, site }) => {
      const { rows, searches, polls } = await page.evaluate(searchDuringImport);
      const sorted = searches.map(({ milliseconds }) => milliseconds).sort((a, b) => a - b);
      t.diagnostic(`${searches.length} searches, ${polls} polls, ${site.refused} refusals`);
      return {
        rows: statusesOf(rows),
        searches: statusesOf(searches),
        refused: site.refused,
        polls,
        median: sorted[sorted.length >> 1],
        milliseconds: sorted.at(-1),
      };
    },
    { limit: { max: 500, timeWindow: 6000 } },
  );
  assert.ok(bare.rows.includes(429));
  assert.deepEqual([auto.rows, auto.searches, auto.refused], [[200], [200], 0]);
  // One that waited for the import's quota would take seconds.
  assert.ok(auto.median < 1000 && auto.polls >= 15, JSON.stringify(auto));
});

const TEN_A_SECOND = { limit: { max: 10, timeWindow: 1000 } };

test('while the engine fails to load, requests go as with no library, and later it loads', async (t) => {
  const { site, burst } = await open(t, 'auto', TEN_A_SECOND);
  site.engine = 'missing';
  assert.deepEqual(statusesOf(await burst(60, 'GET', 'items')).sort(), [200, 429]);
  assert.equal(site.arrivals.length, 60);
  const failedLoads = site.engineLoads;

  site.engine = undefined;
  assert.deepEqual(statusesOf(await burst(30, 'GET', 'items')), [200]);
  assert.ok(failedLoads > 0 && site.engineLoads > failedLoads);
});

test("while the engine's load hangs, a refused request still gets the server's error", async (t) => {
  const { site, burst } = await open(t, 'auto', TEN_A_SECOND);
  site.engine = 'hanging';
  assert.deepEqual(statusesOf(await burst(40, 'GET', 'items')).sort(), [200, 429]);
  assert.deepEqual([site.arrivals.length, site.engineLoads], [40, 1]);
});

test('55 reads of 300 ms end within about half a second of no library', async (t) => {
  const { bare, auto, milliseconds } = await sideBySide(t, async ({ burst }) => {
    const answers = await burst(55, 'GET', 'medium');
    return { statuses: statusesOf(answers), milliseconds: slowestOf(answers) };
  });
  assert.deepEqual(
    [bare, auto],
    times(2, () => ({ statuses: [200] })),
  );
  assert.ok(milliseconds < 3000);
});

test('70 keepalive requests at pagehide all arrive', async (t) => {
  for (const mode of ['none', 'auto']) {
    const { page, site } = await open(t, mode);
    await page.evaluate(() => app.sendOnLeaving(70));
    await page.goto(`${site.url}?next`);
    await until(() => site.countOf('items') === 70);
  }
});

for (const engine of ['there', 'missing', 'hanging']) {
  test(`a refused write never lands after a later one, when the engine is ${engine}`, async (t) => {
    const { page, site } = await open(t, 'auto');
    Object.assign(site, { engine, refusesNote: true });
    const draft = page.evaluate(() => app.put('note', { text: 'draft' }));
    await until(() => site.engineLoads);
    site.refusesNote = false;
    const final = await page.evaluate(() => app.put('note', { text: 'final' }));
    assert.deepEqual(
      [await draft, final, site.note],
      [engine === 'there' ? 200 : 429, 200, 'final'],
    );
  });
}

for (const engine of ['there', 'missing', 'hanging']) {
  test(`a lane sends one request at a time, when the engine is ${engine}`, async (t) => {
    const { page, site } = await open(t, 'auto');
    Object.assign(site, { engine });
    const statuses = page.evaluate(() => app.inLane(['held/0', 'items/1', 'items/2']));
    await until(() => site.arrivals.length);
    await page.evaluate(() => app.call('GET', 'medium/0'));
    assert.deepEqual(site.arrivals, ['/api/held/0', '/api/medium/0']);
    site.isReleased = true;
    assert.deepEqual(await statuses, [200, 200, 200]);
    assert.deepEqual(site.arrivals.slice(2), ['/api/items/1', '/api/items/2']);
  });
}

for (const [hidden, countsPreflights] of [
  ['refusals', false],
  ['refusals and preflights', true],
]) {
  test(`45 DELETEs all succeed on another origin whose ${hidden} lack CORS headers`, async (t) => {
    const { bare, auto } = await sideBySide(t, async ({ burst }) => {
      const limit = rateLimit({
        windowMs: 3000,
        limit: 30,
        skip: ({ method }) => method === 'OPTIONS' && !countsPreflights,
      });
      const allow = (_, response) =>
        response
          .set({ 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Methods': 'DELETE' })
          .json({});
      const { url, close } = await listen(express().use(limit, allow));
      t.after(close);
      const answers = await burst(45, 'DELETE', `${url}/rows`);
      return {
        failed: answers.filter(({ status }) => status !== 200).length,
        milliseconds: slowestOf(answers),
      };
    });
    t.diagnostic(`${bare.failed} fail with no library`);
    assert.deepEqual([bare.failed >= 15, auto.failed], [true, 0]);
  });
}
