import { Freezing } from './freezing';

const STORE = 'limits';

/** The states of a tab store in IndexedDB, each as `{ state, until }` under its queue's name. */
export class Records {
  readonly #name: string;
  readonly #freezing = new Freezing();
  #connection: Promise<IDBDatabase> | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  /** Replaces a state in one transaction, which no other tab's can overlap. */
  async update<T extends { state: unknown; keepFor: number }>(
    key: string,
    change: (stored: unknown) => T,
  ): Promise<T> {
    try {
      for (;;) {
        const database = await (this.#connection ??= this.#connect());
        const { thawed, open } = this.#freezing;
        const result = thawed ? void (await thawed) : await transact(database, key, change, open);
        if (result) return result;
      }
    } catch (error) {
      this.#disconnect();
      throw error;
    }
  }

  #connect(): Promise<IDBDatabase> {
    return new Promise((resolve, reject) => {
      const request = indexedDB.open(this.#name);
      request.onupgradeneeded = () =>
        request.result.createObjectStore(STORE).createIndex('until', 'until');
      request.onerror = () => reject(request.error);
      request.onsuccess = () => {
        const database = request.result;
        database.onversionchange = database.onclose = () => this.#disconnect();
        resolve(database);
      };
    });
  }

  #disconnect(): void {
    this.#connection?.then(
      (database) => database.close(),
      () => undefined,
    );
    this.#connection = undefined;
  }
}

/** Resolves `undefined` if it was aborted for a freeze. Until it commits, it is in `open`. */
function transact<T extends { state: unknown; keepFor: number }>(
  database: IDBDatabase,
  key: string,
  change: (stored: unknown) => T,
  open: Set<IDBTransaction>,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const transaction = database.transaction(STORE, 'readwrite', { durability: 'relaxed' });
    const store = transaction.objectStore(STORE);
    // Each exchange also drops one record that has run out.
    const expired = store.index('until').getKey(IDBKeyRange.upperBound(Date.now()));
    const read = store.get(key);
    open.add(transaction);

    read.onsuccess = () => {
      open.delete(transaction);
      try {
        const result = change(read.result === undefined ? undefined : (read.result?.state ?? {}));
        if (expired.result !== undefined) store.delete(expired.result);
        store.put({ state: result.state, until: Date.now() + result.keepFor }, key);
        transaction.oncomplete = () => resolve(result);
        transaction.commit();
      } catch (error) {
        reject(error);
      }
    };
    transaction.onabort = () => {
      open.delete(transaction);
      if (transaction.error) reject(transaction.error);
      else resolve(undefined);
    };
  });
}
