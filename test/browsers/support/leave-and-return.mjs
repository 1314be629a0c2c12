/* global waiting, release */
import assert from 'node:assert/strict';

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
  globalThis.release = () => {
    isHeld = false;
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
  assert.deepEqual(await tab.back(), { isRestored: true });
}
