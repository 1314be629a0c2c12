// What a store must do while queues of an earlier release use it too.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { XQueue } from 'ngx-xqueue/core';
import { sleep, times, until } from './wait.mjs';

const HOUR = 3_600_000;

/** `oldStore` and `newStore` are each release's store on the same data. */
export function testMixedReleases(title, OldQueue, oldStore, newStore) {
  function setUp(t) {
    const name = `mixed ${Math.random()}`;
    const starts = [];
    const errors = [];
    const join = (Queue, store) => (options) => {
      const queue = new Queue({ name, store, onStoreError: 'wait', ...options });
      queue.on('storeError', (error) => errors.push(error));
      t.after(() => queue.destroy());
      return (count, taskOptions) => {
        const task = () => starts.push({ at: performance.now(), cost: taskOptions?.cost ?? 1 });
        const all = queue.addAll(Array(count).fill(task), taskOptions);
        return (all.catch(() => undefined), all);
      };
    };
    t.after(() => assert.deepEqual(errors, []));
    return { starts, joinOld: join(OldQueue, oldStore), joinNew: join(XQueue, newStore) };
  }

  test(`${title}: what the earlier release spent counts against the reserve`, async (t) => {
    const { starts, joinOld, joinNew } = setUp(t);
    const rateLimit = { limit: 60, interval: 60_000 };
    await joinOld({ rateLimit })(50);
    const add = joinNew({ rateLimit, reserve: { share: 0.1 } });
    add(500);
    await until(() => starts.length === 54);
    add(7, { priority: 1 });
    await until(() => starts.length === 60, 10);
    joinOld({ rateLimit })(5);
    await sleep(200);
    assert.equal(starts.length, 60);
  });

  test(`${title}: each release counts the other's requests and corrections`, async (t) => {
    const { starts, joinOld, joinNew } = setUp(t);
    const tokens = { limit: 100, interval: HOUR };
    const addOld = joinOld({ rateLimit: tokens });
    const addNew = joinNew({ rateLimit: [tokens, { limit: 5, interval: HOUR, unit: 'requests' }] });
    await addOld(2, { cost: 10 });
    await addNew(1, { cost: 70, actualCost: () => 10 });
    await addNew(1, { cost: 10, actualCost: () => 50 });
    await addNew(1, { cost: 1 });
    addNew(1, { cost: 1 });
    await sleep(100);
    addOld(10, { cost: 6 });
    await until(() => starts.length === 8);
    await sleep(200);
    assert.equal(starts.length, 8);
  });

  test(`${title}: both releases together keep the limit`, async (t) => {
    const { starts, joinOld, joinNew } = setUp(t);
    const rateLimit = { limit: 10, interval: 100 };
    const adds = [joinOld({ rateLimit }), joinNew({ rateLimit, reserve: { share: 0.2 } })];
    await Promise.all(
      times(16, (i) => adds[i % 2](3, { cost: 1 + (i % 3), priority: i % 5 ? 0 : 1 })),
    );
    for (const { at: from } of starts) {
      const inWindow = starts.filter(({ at }) => at >= from && at < from + 97);
      assert.ok(inWindow.reduce((sum, { cost }) => sum + cost, 0) <= 10);
    }
  });
}
