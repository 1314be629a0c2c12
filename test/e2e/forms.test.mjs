/* global lib, app, http, outbox, user */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { idempotent } from '../../server/idempotent.mjs';
import { launchWithProfile, newContext, openPage, openTab, serve } from '../support/browser.mjs';
import { temporaryFolder } from '../support/processes.mjs';
import { seededRandom, sleep, times, until } from '../support/wait.mjs';

async function startOutbox(page) {
  await page.evaluate(async () => {
    globalThis.user = lib.signal('ann');
    await lib.start([lib.withOwner(user), lib.withOutbox({ idempotencyKey: true })]);
    globalThis.outbox = app.injector.get(lib.XOutbox);
  });
  return page;
}

const post = (page, bodies) =>
  page.evaluate(async (bodies) => {
    await Promise.all(
      bodies.map((body) => outbox.send({ method: 'POST', url: '/api', body, lane: body.lane })),
    );
  }, bodies);

/** A server that applies each key once, and is down until `state.isUp`. */
function recorder() {
  const state = { isUp: false, applied: [] };
  const apply = idempotent(({ body }) => state.applied.push(body.n));
  const router = Router().use(express.json(), (request, response) =>
    state.isUp ? response.json(apply(request)) : response.sendStatus(503),
  );
  return { router, state };
}

test('100 submissions with random latency arrive in order and never overlap', async (t) => {
  const random = seededRandom(1);
  const log = [];
  const page = await openPage(
    t,
    Router().use(express.json(), async ({ body }, response) => {
      await sleep(random() * 20);
      log.push(`begin ${body.n}`);
      await sleep(random() * 20);
      log.push(`end ${body.n}`);
      response.json({});
    }),
  );
  await page.evaluate(async () => {
    await lib.start([]);
    const save = lib.injectSubmission((value) => http.post('/api', value), {
      injector: app.injector,
    });
    const value = { n: 0 };
    const outcomes = [];
    for (; value.n < 100; value.n++) outcomes.push(save.submit(value));
    await Promise.all(outcomes);
  });
  assert.deepEqual(log, times(100, (n) => [`begin ${n}`, `end ${n}`]).flat());
});

test('500 outbox entries come through every fault: none lost, doubled or out of order', async (t) => {
  const LANES = ['a', 'b', 'c', 'd'];
  const random = seededRandom(2026);
  const applied = { a: [], b: [], c: [], d: [] };
  const met = {
    repeat: 0,
    dropBefore: 0,
    dropAfter: 0,
    500: 0,
    503: 0,
    429: 0,
    offline: 0,
    reload: 0,
    closed: 0,
  };
  const apply = idempotent(({ body }) => applied[body.lane].push(body.n));
  const senders = new Set();
  let onRequest;
  let goingOnline;

  const api = Router().use(express.json(), async (request, response) => {
    const dice = random();
    senders.add(request.get('Referer'));
    await sleep(random() * 10);
    if (dice < 0.03) return (met.dropBefore++, request.socket.destroy());
    if (dice < 0.06) return (met[503]++, response.sendStatus(503));
    if (dice < 0.08) return (met[429]++, response.set('Retry-After', '0.2').sendStatus(429));
    if (apply(request).isRepeat) met.repeat++;
    await onRequest?.(request.get('Referer'));
    if (dice < 0.12) return (met.dropAfter++, request.socket.destroy());
    if (dice < 0.15) return (met[500]++, response.sendStatus(500));
    response.json({});
  });
  const url = await serve(t, api);
  const context = await newContext(t);
  let opened = 0;
  const open = async () => startOutbox(await openTab(context, `${url}/?tab=${opened++}`));
  const tabs = [await open(), await open()];

  /** Does `act` to the tab whose request the server has just applied, before it is answered. */
  const inMidRequest = (act) =>
    new Promise((resolve) => {
      onRequest = async (sender) => {
        const index = tabs.findIndex((tab) => tab.url() === sender);
        if (index < 0) return;
        onRequest = undefined;
        // Playwright's `setOffline` fails if a tab closes during the call.
        await goingOnline;
        await act(index);
        resolve();
      };
    });
  const faults = {
    async offline() {
      await context.setOffline(true);
      await sleep(200);
      await context.setOffline(false);
    },
    reload: () =>
      inMidRequest(async (index) => (await tabs[index].reload(), startOutbox(tabs[index]))),
    closed: () =>
      inMidRequest(async (index) => (await tabs[index].close(), (tabs[index] = await open()))),
  };

  const entries = times(500, (n) => ({ n, lane: LANES[n % 4] }));
  for (let round = 0; round < 20; round++) {
    const batch = entries.slice(round * 25, round * 25 + 25);
    const name = Object.keys(faults)[round % 3];
    await post(tabs[round % 2], batch.slice(0, -1));
    // The last entry is stored while offline, so that the fault is sure to meet a request.
    await context.setOffline(true);
    await post(tabs[(round + 1) % 2], batch.slice(-1));
    const fault = faults[name]();
    goingOnline = context.setOffline(false);
    await Promise.all([fault, goingOnline]);
    met[name]++;
  }
  await until(() => Object.values(applied).flat().length >= 500, 180);
  for (const tab of tabs) await tab.waitForFunction(() => !outbox.entries().length);

  t.diagnostic(JSON.stringify(met));
  for (const lane of LANES)
    assert.deepEqual(
      applied[lane],
      entries.filter((entry) => entry.lane === lane).map(({ n }) => n),
    );
  assert.ok(Object.values(met).every((count) => count > 0) && senders.size > 2);
});

test('two tabs never send the same entry', async (t) => {
  const seen = [];
  const url = await serve(
    t,
    Router().use(
      express.json(),
      ({ body }, response) => (seen.push(body.n), setTimeout(() => response.json({}), 10)),
    ),
  );
  const context = await newContext(t);
  const [first, second] = await Promise.all(
    times(2, async () => startOutbox(await openTab(context, url))),
  );
  await post(
    first,
    times(50, (n) => ({ n })),
  );
  for (const tab of [first, second]) await tab.waitForFunction(() => !outbox.entries().length);
  assert.deepEqual(
    seen,
    times(50, (n) => n),
  );
});

test('entries accepted before the browser is killed are delivered after it restarts', async (t) => {
  const { router, state } = recorder();
  const url = await serve(t, router);
  const profile = temporaryFolder();
  const doomed = await launchWithProfile(profile);
  const session = await doomed.browser().newBrowserCDPSession();
  const page = await startOutbox(await openTab(doomed, url));
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const closed = new Promise((resolve) => doomed.on('close', resolve));
  await post(
    page,
    times(30, (n) => ({ n })),
  );
  // The browser leads a process group, so this ends its storage process in the same instant.
  process.kill(-processInfo.find(({ type }) => type === 'browser').id, 'SIGKILL');
  await closed;

  state.isUp = true;
  const restarted = await launchWithProfile(profile);
  t.after(() => restarted.close());
  await startOutbox(await openTab(restarted, url));
  await until(() => state.applied.length >= 30);
  assert.deepEqual(
    state.applied,
    times(30, (n) => n),
  );
});

test("one owner's entries are neither sent nor listed for another", async (t) => {
  const { router, state } = recorder();
  const page = await startOutbox(await openPage(t, router));
  await page.context().setOffline(true);
  await post(page, [{ n: 'by ann' }]);
  await page.evaluate(() => user.set('bob'));
  assert.deepEqual(await page.evaluate(() => outbox.entries()), []);
  state.isUp = true;
  await page.context().setOffline(false);
  await post(page, [{ n: 'by bob' }]);
  await page.waitForFunction(() => !outbox.entries().length);
  assert.deepEqual(state.applied, ['by bob']);
  await page.evaluate(() => user.set('ann'));
  await until(() => state.applied.length === 2);
  assert.deepEqual(state.applied, ['by bob', 'by ann']);
});

test('send rejects when the quota is really used up, and the earlier entry is still delivered', async (t) => {
  const { router, state } = recorder();
  const page = await openPage(t, router);
  const session = await page.context().newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', {
    origin: new URL(page.url()).origin,
    quotaSize: 1e6,
  });
  await post(await startOutbox(page), [{ n: 1 }]);
  const name = await page.evaluate(() => {
    const body = new Blob(
      Array.from({ length: 100 }, () => crypto.getRandomValues(new Uint8Array(60_000))),
    );
    return outbox.send({ method: 'POST', url: '/api', body }).catch((error) => error.name);
  });
  assert.equal(name, 'QuotaExceededError');
  state.isUp = true;
  await page.waitForFunction(() => !outbox.entries().length);
  assert.deepEqual(state.applied, [1]);
});
