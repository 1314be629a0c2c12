// The requests that read and write one entry's records, within a transaction of `Database`. Only this
// file knows format 1, which kept a body under its entry's key, and recorded no attempts.
import { after, confirmWrites, resultOf, type Step } from '../../../browser/indexed-db/transaction';
import { noop } from '../../../util/reporting';
import {
  adoptedKey,
  bodyKey,
  type EntryAddress,
  idOf,
  isUnclaimed,
  LATEST_VERSION,
  sentKey,
  type StoredBody,
  type StoredEntry,
} from './format';

/** How long a page in the back/forward cache can still learn that its entry was adopted. */
const ADOPTION_MEMORY_MS = 7 * 24 * 3_600_000;

/** All that is stored of one entry. `record` is `undefined` if the entry is gone. */
export interface EntryRecords {
  readonly record: unknown;
  readonly body: unknown;
  readonly firstSentAt: number | undefined;
  readonly mayBeSent: boolean;
}

export function createStores(database: IDBDatabase): void {
  database.createObjectStore('entries', { autoIncrement: true });
  database.createObjectStore('bodies');
}

export function storesOf(
  transaction: IDBTransaction,
): Record<'entries' | 'bodies', IDBObjectStore> {
  return { entries: transaction.objectStore('entries'), bodies: transaction.objectStore('bodies') };
}

/** After a wipe, the key may be another entry's. */
export function recordAt({ key, id }: EntryAddress, record: unknown): unknown {
  return idOf(key, record) === id ? record : undefined;
}

/**
 * Adds an entry and its body in one step. The body goes last, since Firefox aborts
 * only for the last request: it may then keep a body without its entry, but never the reverse.
 */
export function addInOneStep(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Step<void> {
  const { entries, bodies } = storesOf(transaction);
  const entryWrite = entries.add(inLatestFormat(entry));
  const bodyWrite = bodies.put(body, bodyKey(entry));
  return () => confirmWrites([entryWrite, bodyWrite]);
}

/** Adds an entry and its body, unless any page has done so for this entry before. */
export function addOnce(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Step<void> {
  const { entries, bodies } = storesOf(transaction);
  const noteKey = adoptedKey(entry.createdAt, entry.id);
  return after(bodies.getKey(noteKey), (note) => {
    if (note !== undefined) return noop;
    const forgetBefore = adoptedKey(entry.createdAt - ADOPTION_MEMORY_MS, '');
    bodies.delete(IDBKeyRange.bound(adoptedKey(-Infinity, ''), forgetBefore));
    bodies.put(true, noteKey);
    return after(entries.add(inLatestFormat(entry)), () =>
      after(bodies.put(body, bodyKey(entry)), () => noop),
    );
  });
}

export function readRecords(
  transaction: IDBTransaction,
  address: EntryAddress,
): () => Promise<EntryRecords> {
  const { entries, bodies } = storesOf(transaction);
  const record = entries.get(address.key);
  const body = bodies.get(bodyKey(address));
  const bodyOfFormat1 = bodies.get(address.key);
  const sentAt = bodies.get(sentKey(address));
  return async () => {
    const found = recordAt(address, await resultOf(record));
    const firstSentAt: number | undefined = await resultOf(sentAt);
    return {
      record: found,
      body: (await resultOf(body)) ?? (await resultOf(bodyOfFormat1)),
      firstSentAt,
      mayBeSent: mayBeSent(found, firstSentAt !== undefined),
    };
  };
}

/** Whether an attempt may have begun, given whether one `isMarked` as begun. */
export function mayBeSent(record: unknown, isMarked: boolean): boolean {
  return isMarked || Object(record).version === 1;
}

/** A new state of an entry. */
export interface EntryUpdate {
  readonly entry: StoredEntry;
  readonly body?: StoredBody;
  /** `null` makes the entry count as never sent. */
  readonly firstSentAt?: number | null;
}

/** Rewrites the entry whose record is `stored`, in the latest format. */
export function updateRecords(
  transaction: IDBTransaction,
  key: number,
  stored: StoredEntry,
  update: EntryUpdate,
): Step<StoredEntry> {
  const { entries, bodies } = storesOf(transaction);
  const entry = inLatestFormat(update.entry);
  const write = (body: unknown, firstSentAt: EntryUpdate['firstSentAt']): Step<StoredEntry> => {
    if (body) bodies.put(body, bodyKey(entry));
    if (firstSentAt === null) bodies.delete(sentKey(entry));
    else if (firstSentAt) bodies.put(firstSentAt, sentKey(entry));
    return after(entries.put(entry, key), () => () => entry);
  };
  const { body, firstSentAt } = update;
  if (stored.version !== 1) return write(body, firstSentAt);
  const sentAt = bodies.get(sentKey(entry));
  return after(bodies.get(key), (oldBody) => {
    bodies.delete(key);
    return write(
      body ?? oldBody,
      firstSentAt === undefined ? (sentAt.result ?? Date.now()) : firstSentAt,
    );
  });
}

/** Gives the requests, for `confirmWrites`. */
export function deleteRecords(transaction: IDBTransaction, address: EntryAddress): IDBRequest[] {
  const { entries, bodies } = storesOf(transaction);
  return [
    entries.delete(address.key),
    bodies.delete(bodyKey(address)),
    bodies.delete(address.key),
    bodies.delete(sentKey(address)),
  ];
}

/** An entry that an older release has rescued or stored has that release's version. */
function inLatestFormat(entry: StoredEntry): StoredEntry {
  return { ...entry, ...(isUnclaimed(entry) && { isUnclaimed: true }), version: LATEST_VERSION };
}
