import { StorageConnection } from '../../browser/indexed-db/storage-connection';
import { after, confirmWrites, type TransactionKind } from '../../browser/indexed-db/transaction';
import { Page } from '../../browser/page';

const STORE = 'limits';
const UPDATE: TransactionKind = { stores: [STORE], mode: 'readwrite', durability: 'relaxed' };

interface Change {
  readonly state: unknown;
  /** Milliseconds after which the state no longer matters. */
  readonly keepFor: number;
}

/** The states of a tab store in IndexedDB, each as `{ state, until }` under its queue's name. */
export class LimitRecords {
  readonly #connection: StorageConnection;

  constructor(name: string) {
    this.#connection = new StorageConnection({
      name,
      createStores: (database) => database.createObjectStore(STORE).createIndex('until', 'until'),
      page: new Page(),
    });
  }

  /** Replaces a state in one transaction, which no other tab's can overlap. */
  update<T extends Change>(queueName: string, change: (stored: unknown) => T): Promise<T> {
    return this.#connection.transact(UPDATE, (transaction) => {
      const store = transaction.objectStore(STORE);
      // Each update also drops one record that has run out.
      const expiredKey = store.index('until').getKey(IDBKeyRange.upperBound(Date.now()));
      return after(store.get(queueName), (record) => {
        const result = change(record === undefined ? undefined : (record?.state ?? {}));
        if (expiredKey.result !== undefined) store.delete(expiredKey.result);
        const until = Date.now() + result.keepFor;
        const write = store.put({ state: result.state, until }, queueName);
        return () => confirmWrites([write]).then(() => result);
      });
    });
  }
}
