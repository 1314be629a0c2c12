import { StorageConnection } from '../../../browser/indexed-db/storage-connection';
import {
  after,
  confirmWrites,
  resultOf,
  type Step,
  type TransactionKind,
} from '../../../browser/indexed-db/transaction';
import type { Page } from '../../../browser/page';
import type { Clock } from '../../../util/clock';
import { noop } from '../../../util/reporting';
import {
  bodyKey,
  type EntryAddress,
  holderKey,
  idKey,
  isReadable,
  type KnownId,
  sentKey,
  type StoredBody,
  type StoredEntry,
} from './format';
import {
  addInOneStep,
  addOnce,
  createStores,
  deleteRecords,
  type EntryRecords,
  type EntryUpdate,
  mayBeSent,
  readRecords,
  recordAt,
  storesOf,
  updateRecords,
} from './records';

const stores = ['entries', 'bodies'];
const READ: TransactionKind = { stores, mode: 'readonly' };
/** Complete once it is on disk. */
const WRITE: TransactionKind = { stores, mode: 'readwrite', durability: 'strict' };
/** For the progress of entries that are safe to repeat. If a power cut undoes it, they are sent again. */
const QUICK_WRITE: TransactionKind = { stores, mode: 'readwrite', durability: 'relaxed' };

/** What the outbox needs of IndexedDB. */
export interface Connection extends Pick<StorageConnection, 'transact' | 'close'> {
  /** The keys between these two, without them. */
  between(lower: IDBValidKey, upper: IDBValidKey): IDBKeyRange;
}

type Sendable = EntryAddress & { readonly isOnce: boolean };

export function connect(name: string, page: Page, clock: Clock): Connection {
  const between: Connection['between'] = (lower, upper) =>
    IDBKeyRange.bound(lower, upper, true, true);
  return Object.assign(new StorageConnection({ name, createStores, page, clock }), { between });
}

/**
 * The outbox's records in IndexedDB. What runs for every entry is a transaction of one step
 * where it can be, so that a page that is blocked just then holds up no other.
 */
export class Database {
  readonly #connection: Connection;
  #lastListed: IDBDatabase | undefined;
  /** The connection on which an entry was last read. On any other, its key may be another entry's. */
  readonly #readOn = new WeakMap<EntryAddress, IDBDatabase>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Appends an entry. Several pages may add one that `isRescued`, and only the first counts. */
  async add(entry: StoredEntry, body: StoredBody, isRescued: () => boolean): Promise<void> {
    try {
      await this.#connection.transact(WRITE, (transaction) =>
        (isRescued() ? addOnce : addInOneStep)(transaction, entry, body),
      );
    } catch (error) {
      // Firefox may have kept the body. That of a rescued entry may be in use by another page.
      if (!isRescued()) await this.#deleteLeftovers(entry).catch(noop);
      throw error;
    }
  }

  count(): Promise<number> {
    return this.#connection.transact(READ, (transaction) => {
      const count = storesOf(transaction).entries.count();
      return () => resultOf(count);
    });
  }

  /**
   * The records of the entries after `key`, by key and in order. On a new connection it gives all
   * entries and known ids, since anything may have happened without one, even a wipe that makes keys start again.
   */
  entriesAfter(
    key: number,
  ): Promise<{ records: Map<number, unknown>; isAll: boolean; ids: KnownId[] }> {
    return this.#connection.transact(READ, (transaction) => {
      const { entries, bodies } = storesOf(transaction);
      const isAll = transaction.db !== this.#lastListed;
      const range = this.#connection.between(isAll ? 0 : key, Infinity);
      const keys = entries.getAllKeys(range);
      const values = entries.getAll(range);
      const ids = isAll
        ? bodies.getAll(this.#connection.between(idKey(''), idKey('~')))
        : undefined;
      return async () => {
        const records = await resultOf(values);
        const recordKeys = await resultOf(keys);
        this.#lastListed = transaction.db;
        return {
          records: new Map(recordKeys.map((key, i) => [+key, records[i]])),
          isAll,
          ids: ids ? await resultOf(ids) : [],
        };
      };
    });
  }

  /** The records of the entries after `key`, in order. */
  recordsAfter(key: number): Promise<unknown[]> {
    return this.#connection.transact(READ, (transaction) => {
      const records = storesOf(transaction).entries.getAll(this.#connection.between(key, Infinity));
      return () => resultOf(records);
    });
  }

  /** An entry's record, or `undefined` if it is gone. */
  entry(address: EntryAddress): Promise<unknown> {
    return this.#connection.transact(READ, (transaction) => {
      const record = storesOf(transaction).entries.get(address.key);
      return async () => recordAt(address, await resultOf(record));
    });
  }

  async read(address: EntryAddress): Promise<EntryRecords> {
    try {
      return await this.#connection.transact(READ, (transaction) =>
        this.#readRecords(transaction, address),
      );
    } catch (error) {
      // Chromium says so when it has lost the file of a large record.
      if ((error as Error).name !== 'NotReadableError') throw error;
      const record = await this.entry(address);
      return { record, body: undefined, firstSentAt: undefined, mayBeSent: true };
    }
  }

  /** Records that an entry is about to be sent for the first time. `false` if it is gone. */
  async markSent(address: Sendable): Promise<boolean> {
    const isStored = await this.#connection.transact(markingOf(address), (transaction) => {
      const { entries, bodies } = storesOf(transaction);
      const record = entries.get(address.key);
      bodies.put(Date.now(), sentKey(address));
      return async () => recordAt(address, await resultOf(record)) !== undefined;
    });
    if (!isStored) await this.#deleteLeftovers(address);
    return isStored;
  }

  /** Records that no attempt can have been applied. */
  unmarkSent(address: EntryAddress): Promise<void> {
    return this.#connection.transact(QUICK_WRITE, (transaction) => {
      storesOf(transaction).bodies.delete(sentKey(address));
      return noop;
    });
  }

  saveId(known: KnownId): Promise<void> {
    return this.#connection.transact(WRITE, (transaction) => {
      const write = storesOf(transaction).bodies.put(known, idKey(known.name));
      return () => confirmWrites([write]);
    });
  }

  forgetIds(names: readonly string[]): Promise<void> {
    return this.#connection.transact(QUICK_WRITE, (transaction) => {
      for (const name of names) storesOf(transaction).bodies.delete(idKey(name));
      return noop;
    });
  }

  /** Changes who holds a lane, if `mayChange` the present holder. Gives the holder afterwards. */
  setHolder(
    laneKey: string,
    holder: string | undefined,
    mayChange: (present: string | undefined) => boolean,
  ): Promise<string | undefined> {
    return this.#connection.transact(QUICK_WRITE, (transaction) => {
      const { bodies } = storesOf(transaction);
      const key = holderKey(laneKey);
      return after<string | undefined, string | undefined>(bodies.get(key), (present) => {
        if (!mayChange(present)) return () => present;
        const write: IDBRequest = holder ? bodies.put(holder, key) : bodies.delete(key);
        return after(write, () => () => holder);
      });
    });
  }

  /**
   * Rewrites a readable entry. Gives the record that is stored afterwards, if any, or `null` if the
   * entry `ahead` had to be stored too and is not.
   */
  update(
    address: EntryAddress,
    change: (entry: StoredEntry, wasSent: boolean) => EntryUpdate,
    ahead?: Sendable,
  ): Promise<unknown> {
    return this.#readAndWrite<unknown>(address, ahead, (transaction, record, wasSent) => {
      if (!isReadable(record)) return () => record;
      return updateRecords(transaction, address.key, record, change(record, wasSent));
    });
  }

  /** Deletes a delivered entry. */
  delete(delivered: EntryAddress): Promise<void> {
    return this.#connection.transact(QUICK_WRITE, (transaction) =>
      this.#ifStored(transaction, delivered, undefined, () => {
        const deletions = deleteRecords(transaction, delivered);
        return () => confirmWrites(deletions);
      }),
    );
  }

  /**
   * `delete`, then `read` and `markSent` for the next entry, in a single transaction.
   * Gives `undefined` if only the deletion has succeeded.
   */
  async deleteAndRead(delivered: EntryAddress, next: Sendable): Promise<EntryRecords | undefined> {
    try {
      const records = await this.#connection.transact(markingOf(next), (transaction) =>
        this.#ifStored<EntryRecords | undefined>(transaction, delivered, undefined, () => {
          deleteRecords(transaction, delivered);
          const readNext = this.#readRecords(transaction, next);
          storesOf(transaction).bodies.put(Date.now(), sentKey(next));
          return readNext;
        }),
      );
      if (records && !records.record) await this.#deleteLeftovers(next);
      return records;
    } catch {
      // A fault in the next entry must not keep this one.
      await this.delete(delivered);
      return undefined;
    }
  }

  /** Deletes an entry for good, if it is stored, `isWanted`, and any entry `ahead` is stored too. */
  deleteIf(
    address: EntryAddress,
    isWanted: (record: unknown, wasSent: boolean) => boolean,
    ahead?: Sendable,
  ): Promise<boolean> {
    return this.#readAndWrite<boolean>(address, ahead, (transaction, record, wasSent) => {
      if (record === undefined || (ahead && !record) || !isWanted(record, wasSent))
        return () => false;
      const deletions = deleteRecords(transaction, address);
      return () => confirmWrites(deletions).then(() => true);
    });
  }

  /**
   * Makes one entry of two, in the place of the later, unless the earlier may be on its way to the
   * server. Gives the new record, if there is one.
   */
  fold(
    earlier: EntryAddress,
    later: EntryAddress,
    combine: (earlier: StoredEntry, later: StoredEntry) => StoredEntry | undefined,
  ): Promise<StoredEntry | undefined> {
    return this.#readAndWrite(earlier, undefined, (transaction, first, wasSent) => {
      if (!isReadable(first) || (wasSent && (!first.refusal || first.isUnconfirmed)))
        return () => undefined;
      return after<unknown, StoredEntry | undefined>(
        storesOf(transaction).entries.get(later.key),
        (second) => {
          const entry = isReadable(second) && second.id === later.id && combine(first, second);
          if (!entry) return () => undefined;
          deleteRecords(transaction, earlier);
          return updateRecords(transaction, later.key, entry, { entry });
        },
      );
    });
  }

  close(): void {
    this.#connection.close();
  }

  /** Deletes what is stored under the id of an entry that is gone. */
  #deleteLeftovers(address: Pick<EntryAddress, 'id'>): Promise<void> {
    return this.#connection.transact(QUICK_WRITE, (transaction) => {
      const { bodies } = storesOf(transaction);
      bodies.delete(bodyKey(address));
      bodies.delete(sentKey(address));
      return noop;
    });
  }

  #readRecords(transaction: IDBTransaction, address: EntryAddress): () => Promise<EntryRecords> {
    const read = readRecords(transaction, address);
    return async () => {
      const records = await read();
      if (records.record !== undefined) this.#readOn.set(address, transaction.db);
      return records;
    };
  }

  /** Does `work` unless the database was wiped. That takes a step more only on a new connection. */
  #ifStored<T>(
    transaction: IDBTransaction,
    address: EntryAddress,
    otherwise: T,
    work: () => Step<T>,
  ): Step<T> {
    if (this.#readOn.get(address) === transaction.db) return work();
    return after(storesOf(transaction).entries.get(address.key), (record) =>
      recordAt(address, record) === undefined ? () => otherwise : work(),
    );
  }

  /** Reads an entry and lets `write` act on it, in one transaction. It gets `null` unless `ahead` holds it back. */
  #readAndWrite<T>(
    address: EntryAddress,
    ahead: Sendable | undefined,
    write: (transaction: IDBTransaction, record: unknown, wasSent: boolean) => Step<T>,
  ): Promise<T> {
    return this.#connection.transact(WRITE, (transaction) => {
      const { entries, bodies } = storesOf(transaction);
      const mark = bodies.getKey(sentKey(address));
      const aheadKey = ahead && entries.getKey(ahead.key);
      return after(entries.get(address.key), (record) => {
        // An unconfirmed entry leaves its lane, and may have come back while this one was being sent.
        const mayHaveBegun = ahead?.isOnce && mark.result !== undefined;
        const isHeldBack = aheadKey?.result !== undefined && !mayHaveBegun;
        if (ahead && !isHeldBack) return write(transaction, null, false);
        const found = recordAt(address, record);
        return write(transaction, found, mayBeSent(found, mark.result !== undefined));
      });
    });
  }
}

function markingOf({ isOnce }: Sendable): TransactionKind {
  return isOnce ? WRITE : QUICK_WRITE;
}
