/* global page, outbox */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express, { Router } from 'express';
import { seededRandom, sleep, times, until } from '../support/wait.mjs';
import { bundlePage, inEachEngine } from './support/site.mjs';

const scripts = { app: await bundlePage() };
const LANES = ['orders', 'messages', 'note 1', 'note 2'];

/** Applies each key once, and fails in every way on the side. `met` counts what has happened. */
function faultyServer(met) {
  const random = seededRandom(2026);
  const keys = new Set();
  const state = { applied: [], isSignedIn: true, isDown: false, onApplied: undefined };

  const api = Router().post('/closing', (_, response) => {
    state.hasClosed = true;
    response.end();
  });
  api.use(express.json(), async (request, response) => {
    const dice = random();
    const fail = (name, act) => {
      met(name);
      act();
    };
    const drop = () => request.socket.destroy();
    await sleep(random() * 10);
    if (state.isDown) return drop();
    if (!state.isSignedIn) return fail('sign-in', () => response.redirect(302, '/login'));
    if (dice < 0.03) return fail('dropped before', drop);
    if (dice < 0.06) return fail('503', () => response.sendStatus(503));
    if (dice < 0.09) return fail('429', () => response.set('Retry-After', '0.2').sendStatus(429));

    const key = request.get('Idempotency-Key');
    const isRepeat = keys.has(key);
    keys.add(key);
    if (request.body.isInvalid) return response.sendStatus(422);
    if (isRepeat) met('repeat');
    else state.applied.push(request.body);
    await state.onApplied?.(request.get('Referer'));
    if (dice < 0.13) return fail('dropped after', drop);
    if (dice < 0.16) return fail('500', () => response.sendStatus(500));
    response.json({});
  });
  return { api, state };
}

/** Numbered bodies. Most of a note's replace each other, and some of the rest have to be amended. */
function bodyMaker() {
  const random = seededRandom(7);
  const all = [];
  const make = () => {
    const lane = LANES[Math.floor(random() * LANES.length)];
    const dice = random();
    const replaces = lane.startsWith('note') && dice < 0.85 ? 'text' : undefined;
    all.push({ n: all.length, lane, replaces, isInvalid: dice > 0.96 });
    return all.at(-1);
  };
  return { all, next: (count) => times(count, make) };
}

inEachEngine((openSite, engine) => {
  test('entries come through every fault: none lost, doubled or out of order', async (t) => {
    const counts = {};
    const met = (name, count = 1) => (counts[name] = (counts[name] ?? 0) + count);
    const { api, state } = faultyServer(met);
    const bodies = bodyMaker();
    const site = await openSite(t, api, scripts);
    const start = (tab) =>
      tab.evaluate(() => 'outbox' in globalThis || page.startOutbox()).then(() => tab);
    const open = async (index) => start(await site.open(`/app?${['xhr', 'fetch'][index]}`));
    const tabs = [await open(0), await open(1)];
    const send = (tab, count) => tab.evaluate((bodies) => page.send(bodies), bodies.next(count));

    /** Does what a user would: signs in, and mends what was refused. Gives the entries left. */
    async function tend() {
      const { amended, left, mustSignIn } = await tabs[0].evaluate(async () => {
        const parked = outbox.entries().filter(({ state }) => state === 'parked');
        for (const { id } of parked) {
          const { body } = await outbox.read(id);
          await outbox.amend(id, { body: { ...body, isInvalid: false } });
        }
        const states = outbox.entries().map(({ state }) => state);
        const mustSignIn = states.includes('unauthorized');
        return { amended: parked.length, left: states.length, mustSignIn };
      });
      met('amended', amended);
      if (mustSignIn) {
        state.isSignedIn = true;
        await tabs[0].evaluate(() => outbox.resume());
      }
      await sleep(20);
      return left;
    }
    const stateOf = (tab) =>
      tab.evaluate(async () => ({
        entries: outbox.entries(),
        locks: await navigator.locks.query(),
      }));
    const drain = () =>
      until(async () => !(await tend()), 120).catch(async (cause) => {
        const states = JSON.stringify(await Promise.all(tabs.map(stateOf)));
        throw new Error(`The outbox has not drained: ${states}`, { cause });
      });

    /** Does `act` to the tab whose request the server has just applied, before it is answered. */
    async function inMidRequest(act) {
      let held;
      state.onApplied = (sender) =>
        new Promise((answer) => {
          state.onApplied = undefined;
          held = { index: sender.includes('fetch') ? 1 : 0, answer };
        });
      await send(tabs[0], 8);
      await until(async () => held || void (await tend()));
      await act(tabs[held.index], held.index);
      held.answer();
    }

    // The page is given more entries at the last moment, too late for IndexedDB.
    const sendOn = (tab, type) =>
      tab.evaluate(
        ([type, bodies]) => addEventListener(type, () => void page.send(bodies), { once: true }),
        [type, bodies.next(3)],
      );
    async function visitAndReturn(tab, index) {
      await sendOn(tab, 'pagehide');
      await tab.follow(`/app?${['xhr', 'fetch'][index]}&next`);
      await send(await start(tab), 4);
      met('restored', +(await tab.back()).isRestored);
      await start(tab);
    }

    const faults = {
      reload: () =>
        inMidRequest(async (tab) => {
          await sendOn(tab, 'pagehide');
          await tab.reload();
          await start(tab);
        }),
      close: () =>
        inMidRequest(async (tab, index) => {
          await sendOn(tab, 'beforeunload');
          await tab.evaluate(() =>
            addEventListener('beforeunload', () => void navigator.sendBeacon('/api/closing')),
          );
          // Closing takes its time, and later entries must not be sent before the tab's last ones.
          state.hasClosed = false;
          tab.close();
          await until(() => state.hasClosed);
          tabs[index] = await open(index);
        }),
      link: () => inMidRequest(visitAndReturn),
      // A page that holds a lock or a request is not cached.
      async idleLink() {
        await drain();
        await visitAndReturn(tabs[1], 1);
      },
      async signOut() {
        state.isSignedIn = false;
        await send(tabs[1], 8);
        await until(async () => (await tend(), state.isSignedIn));
      },
      async offline() {
        const tell = (type) =>
          Promise.all(
            tabs.map((tab) => tab.evaluate((type) => dispatchEvent(new Event(type)), type)),
          );
        state.isDown = true;
        await tell('offline');
        await send(tabs[0], 20);
        state.isDown = false;
        await tell('online');
      },
      ...(engine === 'chromium' && {
        frozen: () =>
          inMidRequest(async (tab, index) => {
            await tab.setState('frozen');
            await send(tabs[1 - index], 4);
            await sleep(300);
            await tab.setState('active');
          }),
      }),
    };

    for (let round = 0; round < 3; round++) {
      for (const fault of Object.values(faults)) {
        await send(tabs[round % 2], 8);
        await fault();
      }
    }
    await drain();

    met('replaced', bodies.all.length - state.applied.length);
    t.diagnostic(`${bodies.all.length} entries: ${JSON.stringify(counts)}`);
    for (const lane of LANES) {
      const applied = state.applied.filter((body) => body.lane === lane).map(({ n }) => n);
      const sent = bodies.all.filter((body) => body.lane === lane);
      // Only an edit that another edit follows directly may be missing.
      const isDue = ({ n, replaces }, i) =>
        !replaces || !sent[i + 1]?.replaces || applied.includes(n);
      assert.deepEqual(
        applied,
        sent.filter(isDue).map(({ n }) => n),
        lane,
      );
    }
    const expected = ['sign-in', 'dropped before', 'dropped after', '500', '503', '429', 'repeat'];
    for (const name of [...expected, 'amended', 'replaced', 'restored'])
      assert.ok(counts[name], name);
  });
});
