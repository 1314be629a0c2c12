import { type IDBPDatabase, type IDBPTransaction, openDB } from 'idb';
import { type Clock, xTimeout } from 'ngx-xqueue';
import { ɵnoop } from 'ngx-xqueue/private';
import type { StoredBody, StoredEntry } from './format';

const STORES = ['entries', 'bodies'];

type Write = IDBPTransaction<unknown, string[], 'readwrite'>;

/** The outbox's records in IndexedDB. Each write resolves once it is on disk. */
export class Database {
  readonly #name: string;
  readonly #clock: Clock;
  #connection: Promise<IDBPDatabase> | undefined;

  constructor(name: string, clock: Clock) {
    this.#name = name;
    this.#clock = clock;
  }

  /** `mostEntries` bounds the count from the new key, since counting takes linear time. */
  add(
    entry: StoredEntry,
    body: StoredBody,
    maxEntries: number,
    mostEntries: (key: number) => number,
  ): Promise<void> {
    return this.#write(async (transaction) => {
      const entries = transaction.objectStore('entries');
      const key = (await entries.add(entry)) as number;
      if (mostEntries(key) > maxEntries && (await entries.count()) > maxEntries) {
        throw new RangeError(`ngx-xqueue: the outbox is full: maxEntries is ${maxEntries}`);
      }
      await transaction.objectStore('bodies').put(body, key);
    });
  }

  /** The keys and records of the entries after `key`, in order. */
  async entriesAfter(key: number): Promise<[number, unknown][]> {
    const { store, done } = (await this.#open()).transaction('entries');
    const range = IDBKeyRange.bound(key, Infinity, true);
    const [keys, records] = await Promise.all([store.getAllKeys(range), store.getAll(range), done]);
    return keys.map((found, i) => [found as number, records[i]]);
  }

  async entry(key: number): Promise<unknown> {
    return (await this.#open()).get('entries', key);
  }

  async body(key: number): Promise<unknown> {
    return (await this.#open()).get('bodies', key).catch((error: Error) => {
      // Chromium says so when it has lost the file of a large record.
      if (error.name !== 'NotReadableError') throw error;
    });
  }

  /** Changes fields of an entry, if it is still there. */
  update(key: number, change: Partial<StoredEntry>): Promise<void> {
    return this.#write(async (transaction) => {
      const entries = transaction.objectStore('entries');
      const entry = await entries.get(key);
      if (entry) await entries.put({ ...entry, ...change }, key);
    });
  }

  delete(key: number): Promise<void> {
    return this.#write((transaction) =>
      Promise.all(STORES.map((name) => transaction.objectStore(name).delete(key))),
    );
  }

  close(): void {
    this.#connection?.then((database) => database.close(), ɵnoop);
    this.#connection = undefined;
  }

  async #write(work: (transaction: Write) => Promise<unknown>): Promise<void> {
    const transaction = (await this.#open()).transaction(STORES, 'readwrite', {
      durability: 'strict',
    });
    try {
      await Promise.all([work(transaction), transaction.done]);
    } catch (error) {
      const cause = transaction.error ?? error;
      try {
        transaction.abort();
      } catch {
        // It has aborted by itself.
      }
      throw cause;
    }
  }

  /** Connects on first need, and again after the connection failed or was closed. */
  #open(): Promise<IDBPDatabase> {
    return (this.#connection ??= this.#connect().catch((error: unknown) => {
      this.#connection = undefined;
      throw error;
    }));
  }

  async #connect(): Promise<IDBPDatabase> {
    if (!globalThis.indexedDB)
      throw new Error('ngx-xqueue: the outbox needs IndexedDB, which is missing here');
    // With no version asked for, a database that a later release has upgraded opens too.
    const opening = openDB(this.#name, undefined, {
      upgrade(database) {
        database.createObjectStore('entries', { autoIncrement: true });
        database.createObjectStore('bodies');
      },
      blocking: (_, __, event) => {
        (event.target as IDBDatabase).close();
        this.#connection = undefined;
      },
      terminated: () => (this.#connection = undefined),
    });
    const message = `ngx-xqueue: the database "${this.#name}" is blocked, perhaps by another tab`;
    return xTimeout(opening, { milliseconds: 10_000, message, clock: this.#clock });
  }
}
