/* global waiting, release */
import { test } from 'node:test';

const VISITS = 4;

class EvictedError extends Error {}

/** Goes back to a page that has to come from the back/forward cache. */
export async function returnFromCache(tab) {
  const { isRestored } = await tab.back();
  if (!isRestored) throw new EvictedError('The page did not come from the back/forward cache');
}

/**
 * A browser may evict any cached page, and on a busy machine it sometimes does. Such a visit shows
 * nothing, so the test starts over. It fails if the page is never kept, and at once on any other error.
 */
export function testOfCache(name, body) {
  test(name, { timeout: 90_000 }, async (t) => {
    for (let visit = 1; ; visit++) {
      try {
        return await body(t);
      } catch (error) {
        if (!(error instanceof EvictedError) || visit === VISITS) throw error;
        t.diagnostic(`The page was evicted on visit ${visit}`);
      }
    }
  });
}

/** Runs in the page. Keeps other transactions waiting until `release()`, which waits for them. */
async function holdDatabase(name) {
  const resultOf = (request) =>
    new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await resultOf(indexedDB.open(name));
  const names = [...database.objectStoreNames];
  const openStore = () => database.transaction(names, 'readwrite').objectStore(names[0]);
  const store = openStore();
  let isHeld = true;
  const keepBusy = () => isHeld && (store.get(0).onsuccess = keepBusy);
  keepBusy();
  globalThis.release = async () => {
    isHeld = false;
    // Chromium evicts a cached page whose transaction keeps another waiting, so that one gets a start.
    await new Promise((resolve) => setTimeout(resolve, 500));
    return resultOf(openStore().count());
  };
  await resultOf(store.count());
}

/** Runs in the page. Makes `waiting` resolve once the page has begun its next transaction. */
function watchForTransaction() {
  const { transaction } = IDBDatabase.prototype;
  globalThis.waiting = new Promise((resolve) => {
    IDBDatabase.prototype.transaction = function (...args) {
      IDBDatabase.prototype.transaction = transaction;
      resolve();
      return transaction.apply(this, args);
    };
  });
}

/**
 * Leaves while the transaction that `begin` causes in the database `name` has to wait. Returns after
 * it has ended, and `meanwhile` has run.
 */
export async function leaveAndReturn(site, tab, name, begin, meanwhile) {
  const holder = await site.open('/app');
  await holder.evaluate(holdDatabase, name);
  await tab.evaluate(watchForTransaction);
  await begin();
  await tab.evaluate(() => waiting);
  await tab.follow('/app?next');
  await holder.evaluate(() => release());
  await meanwhile?.();
  await returnFromCache(tab);
}
