import type { Clock } from 'ngx-xqueue';
import { ɵnoop } from 'ngx-xqueue/private';
import {
  type ɵPageLifecycle,
  ɵresultOf,
  ɵStorageConnection,
  type ɵTransactionKind,
} from 'ngx-xqueue/private/storage';
import {
  adoptedKey,
  bodyKey,
  bodyKeyById,
  type EntryAddress,
  idOf,
  isReadable,
  sentKey,
  type StoredBody,
  type StoredEntry,
} from './format';

const stores = ['entries', 'bodies'];
const READ: ɵTransactionKind = { stores, mode: 'readonly' };
/** Complete once it is on disk. */
const WRITE: ɵTransactionKind = { stores, mode: 'readwrite', durability: 'strict' };
/** For the progress of delivery. If a power cut undoes it, entries are sent again with their keys. */
const QUICK_WRITE: ɵTransactionKind = { stores, mode: 'readwrite', durability: 'relaxed' };

/** How long a page in the back/forward cache can still learn that its entry was adopted. */
const ADOPTION_MEMORY_MS = 7 * 24 * 3_600_000;

/** All that is stored of one entry. `record` is `undefined` if the entry is gone. */
export interface EntryRecords {
  readonly record: unknown;
  readonly body: unknown;
  readonly firstSentAt: number | undefined;
}

export interface EntryUpdate {
  readonly entry: StoredEntry;
  readonly body?: StoredBody;
  /** `null` makes the entry count as never sent. */
  readonly firstSentAt?: number | null;
}

/**
 * The outbox's records in IndexedDB. What runs for every entry awaits nothing inside its
 * transaction where it can, so that a page that is blocked just then holds up no other.
 */
export class Database {
  readonly #connection: ɵStorageConnection;
  #lastListed: IDBDatabase | undefined;

  constructor(name: string, page: ɵPageLifecycle, clock: Clock) {
    this.#connection = new ɵStorageConnection({ name, createStores, page, clock });
  }

  /** Appends an entry. Several pages may add one that `isRescued`, and only the first counts. */
  async add(entry: StoredEntry, body: StoredBody, isRescued: () => boolean): Promise<void> {
    let oneStepKey: IDBRequest<IDBValidKey> | undefined;
    try {
      await this.#connection.transact(WRITE, (transaction) => {
        if (isRescued()) return addOnce(transaction, entry, body);
        if (entry.version === 1) return addInTwoSteps(transaction, entry, body);
        const { entries, bodies } = storesOf(transaction);
        bodies.put(body, bodyKeyById(entry));
        oneStepKey = entries.add(entry);
        return ɵnoop;
      });
    } catch (error) {
      // Firefox may have committed one record without the other.
      if (oneStepKey) await this.#undoAdd(entry, oneStepKey).catch(ɵnoop);
      throw error;
    }
  }

  count(): Promise<number> {
    return this.#connection.transact(READ, (transaction) => {
      const count = storesOf(transaction).entries.count();
      return () => count.result;
    });
  }

  /**
   * The records of the entries after `key`, by key and in order. On a new connection it gives all
   * entries, since anything may have happened without one, even a wipe that makes keys start again.
   */
  entriesAfter(key: number): Promise<{ records: Map<number, unknown>; isAll: boolean }> {
    return this.#connection.transact(READ, (transaction) => {
      const { entries } = storesOf(transaction);
      const isAll = transaction.db !== this.#lastListed;
      const range = IDBKeyRange.bound(isAll ? 0 : key, Infinity, true);
      const keys = entries.getAllKeys(range);
      const values = entries.getAll(range);
      return async () => {
        const records = await ɵresultOf(values);
        this.#lastListed = transaction.db;
        return { records: new Map(keys.result.map((key, i) => [+key, records[i]])), isAll };
      };
    });
  }

  /** An entry's record, or `undefined` if it is gone. */
  entry(address: EntryAddress): Promise<unknown> {
    return this.#connection.transact(READ, (transaction) => {
      const record = storesOf(transaction).entries.get(address.key);
      return async () => recordAt(address, await ɵresultOf(record));
    });
  }

  async read(address: EntryAddress): Promise<EntryRecords> {
    try {
      return await this.#connection.transact(READ, (transaction) => read(transaction, address));
    } catch (error) {
      // Chromium says so when it has lost the file of a large record.
      if ((error as Error).name !== 'NotReadableError') throw error;
      return { record: await this.entry(address), body: undefined, firstSentAt: undefined };
    }
  }

  /** Records that an entry is about to be sent for the first time. `false` if it is gone. */
  async markSent(address: EntryAddress): Promise<boolean> {
    const isStored = await this.#connection.transact(QUICK_WRITE, (transaction) => {
      const { entries, bodies } = storesOf(transaction);
      const key = entries.getKey(address.key);
      bodies.put(Date.now(), sentKey(address));
      return () => key.result !== undefined;
    });
    if (!isStored) await this.deleteLeftovers(address);
    return isStored;
  }

  /** Rewrites a readable entry. Gives the record that is stored afterwards, if any. */
  update(
    address: EntryAddress,
    change: (entry: StoredEntry, isMarkedSent: boolean) => EntryUpdate,
  ): Promise<unknown> {
    return this.#connection.transact<unknown>(WRITE, async (transaction) => {
      const { entries, bodies } = storesOf(transaction);
      const mark = bodies.getKey(sentKey(address));
      const record = recordAt(address, await ɵresultOf(entries.get(address.key)));
      if (!isReadable(record)) return () => record;

      const { entry, body, firstSentAt } = change(record, mark.result !== undefined);
      if (body) bodies.put(body, bodyKey(address));
      if (firstSentAt === null) bodies.delete(sentKey(address));
      else if (firstSentAt) bodies.put(firstSentAt, sentKey(address));
      await ɵresultOf(entries.put(entry, address.key));
      return () => entry;
    });
  }

  /** Deletes a delivered entry. */
  delete(delivered: EntryAddress): Promise<void> {
    return this.#connection.transact(QUICK_WRITE, (transaction) => {
      deleteRecords(transaction, delivered);
      return ɵnoop;
    });
  }

  /**
   * `delete`, then `read` and perhaps `markSent` for the next entry, in a single transaction.
   * Gives `undefined` if only the deletion has succeeded.
   */
  async deleteAndRead(
    delivered: EntryAddress,
    next: EntryAddress,
    shouldMarkSent: boolean,
  ): Promise<EntryRecords | undefined> {
    try {
      const records = await this.#connection.transact(QUICK_WRITE, (transaction) => {
        deleteRecords(transaction, delivered);
        const readNext = read(transaction, next);
        if (shouldMarkSent) storesOf(transaction).bodies.put(Date.now(), sentKey(next));
        return readNext;
      });
      if (shouldMarkSent && records.record === undefined) await this.deleteLeftovers(next);
      return records;
    } catch {
      // A fault in the next entry must not keep this one.
      await this.delete(delivered);
      return undefined;
    }
  }

  /** Deletes an entry for good. `false` if it was gone already. */
  discard(address: EntryAddress): Promise<boolean> {
    return this.#deleteIf(address, () => true);
  }

  /** Deletes an entry of version 2, unless a tab has begun to send it. */
  deleteIfUnsent(address: EntryAddress): Promise<boolean> {
    return this.#deleteIf(address, (isMarkedSent) => !isMarkedSent);
  }

  /** Deletes what is stored under the id of an entry that is gone. */
  deleteLeftovers(address: Pick<EntryAddress, 'id'>): Promise<void> {
    return this.#connection.transact(QUICK_WRITE, (transaction) => {
      const { bodies } = storesOf(transaction);
      bodies.delete(bodyKeyById(address));
      bodies.delete(sentKey(address));
      return ɵnoop;
    });
  }

  close(): void {
    this.#connection.close();
  }

  #deleteIf(address: EntryAddress, isWanted: (isMarkedSent: boolean) => boolean): Promise<boolean> {
    return this.#connection.transact(WRITE, async (transaction) => {
      const { entries, bodies } = storesOf(transaction);
      const mark = bodies.getKey(sentKey(address));
      const record = recordAt(address, await ɵresultOf(entries.get(address.key)));
      const shouldDelete = record !== undefined && isWanted(mark.result !== undefined);
      if (shouldDelete) deleteRecords(transaction, address);
      return () => shouldDelete;
    });
  }

  async #undoAdd(entry: StoredEntry, key: IDBRequest<IDBValidKey>): Promise<void> {
    if (typeof key.result === 'number') await this.discard({ ...entry, key: key.result });
    await this.deleteLeftovers(entry);
  }
}

function createStores(database: IDBDatabase): void {
  database.createObjectStore('entries', { autoIncrement: true });
  database.createObjectStore('bodies');
}

function storesOf(transaction: IDBTransaction): Record<'entries' | 'bodies', IDBObjectStore> {
  return { entries: transaction.objectStore('entries'), bodies: transaction.objectStore('bodies') };
}

/** After a wipe, the key may be another entry's. */
function recordAt({ key, id }: EntryAddress, record: unknown): unknown {
  return idOf(key, record) === id ? record : undefined;
}

async function addInTwoSteps(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Promise<() => void> {
  const { entries, bodies } = storesOf(transaction);
  const key = +(await ɵresultOf(entries.add(entry)));
  await ɵresultOf(bodies.put(body, bodyKey({ ...entry, key })));
  return ɵnoop;
}

async function addOnce(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Promise<() => void> {
  const { bodies } = storesOf(transaction);
  const noteKey = adoptedKey(entry.createdAt, entry.id);
  if ((await ɵresultOf(bodies.getKey(noteKey))) !== undefined) return ɵnoop;
  const forgetBefore = adoptedKey(entry.createdAt - ADOPTION_MEMORY_MS, '');
  bodies.delete(IDBKeyRange.bound(adoptedKey(-Infinity, ''), forgetBefore));
  bodies.put(true, noteKey);
  return addInTwoSteps(transaction, entry, body);
}

function read(transaction: IDBTransaction, address: EntryAddress): () => Promise<EntryRecords> {
  const { entries, bodies } = storesOf(transaction);
  const record = entries.get(address.key);
  const body = bodies.get(bodyKey(address));
  const firstSentAt = bodies.get(sentKey(address));
  return async () => ({
    record: recordAt(address, await ɵresultOf(record)),
    body: await ɵresultOf(body),
    firstSentAt: await ɵresultOf(firstSentAt),
  });
}

function deleteRecords(transaction: IDBTransaction, address: EntryAddress): void {
  const { entries, bodies } = storesOf(transaction);
  entries.delete(address.key);
  bodies.delete(bodyKey(address));
  bodies.delete(sentKey(address));
}
