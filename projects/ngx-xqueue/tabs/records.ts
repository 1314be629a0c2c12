const STORE = 'limits';

/** The states of a tab store in IndexedDB, each as `{ state, until }` under its queue's name. */
export class Records {
  readonly #name: string;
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
      const database = await (this.#connection ??= this.#connect());
      return await transact(database, key, change);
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

function transact<T extends { state: unknown; keepFor: number }>(
  database: IDBDatabase,
  key: string,
  change: (stored: unknown) => T,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const transaction = database.transaction(STORE, 'readwrite', { durability: 'relaxed' });
    const store = transaction.objectStore(STORE);
    // Each exchange also drops one record that has run out.
    const expired = store.index('until').getKey(IDBKeyRange.upperBound(Date.now()));
    const read = store.get(key);
    // A tab that froze between reading and writing would keep every other tab waiting. It starts
    // again when it thaws.
    const abort = (): void => {
      transaction.onabort = null;
      document.addEventListener(
        'resume',
        () => transact(database, key, change).then(resolve, reject),
        { once: true },
      );
      stopListening();
      transaction.abort();
    };
    const stopListening = (): void => globalThis.document?.removeEventListener('freeze', abort);
    globalThis.document?.addEventListener('freeze', abort);

    read.onsuccess = () => {
      stopListening();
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
      stopListening();
      reject(transaction.error);
    };
  });
}
