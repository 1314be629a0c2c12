// The requests that read and write one entry's records, within a transaction of `Database`.
import { after, confirmWrites, resultOf, type Step } from '../../../browser/indexed-db/transaction';
import { noop } from '../../../util/reporting';
import {
  adoptedKey,
  bodyKey,
  bodyKeyById,
  type EntryAddress,
  idOf,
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
 * Adds an entry of version 2 or later and its body in one step. The body goes last, since Firefox aborts
 * only for the last request: it may then keep a body without its entry, but never the reverse.
 */
export function addInOneStep(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Step<void> {
  const { entries, bodies } = storesOf(transaction);
  const entryWrite = entries.add(entry);
  const bodyWrite = bodies.put(body, bodyKeyById(entry));
  return () => confirmWrites([entryWrite, bodyWrite]);
}

/** Adds an entry, and then its body, whose key may be the entry's. */
export function addInSteps(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Step<void> {
  const { entries, bodies } = storesOf(transaction);
  return after(entries.add(entry), (key) =>
    after(bodies.put(body, bodyKey({ ...entry, key: +key })), () => noop),
  );
}

/** `addInSteps`, unless any page has done so for this entry before. */
export function addOnce(
  transaction: IDBTransaction,
  entry: StoredEntry,
  body: StoredBody,
): Step<void> {
  const { bodies } = storesOf(transaction);
  const noteKey = adoptedKey(entry.createdAt, entry.id);
  return after(bodies.getKey(noteKey), (note) => {
    if (note !== undefined) return noop;
    const forgetBefore = adoptedKey(entry.createdAt - ADOPTION_MEMORY_MS, '');
    bodies.delete(IDBKeyRange.bound(adoptedKey(-Infinity, ''), forgetBefore));
    bodies.put(true, noteKey);
    return addInSteps(transaction, entry, body);
  });
}

export function readRecords(
  transaction: IDBTransaction,
  address: EntryAddress,
): () => Promise<EntryRecords> {
  const { entries, bodies } = storesOf(transaction);
  const record = entries.get(address.key);
  const body = bodies.get(bodyKey(address));
  // Another tab may have given an entry of version 1 a later one, which has moved its body.
  const movedBody = address.version === 1 ? bodies.get(bodyKeyById(address)) : body;
  const firstSentAt = bodies.get(sentKey(address));
  return async () => ({
    record: recordAt(address, await resultOf(record)),
    body: (await resultOf(movedBody)) ?? (await resultOf(body)),
    firstSentAt: await resultOf(firstSentAt),
  });
}

/** A new state of an entry. */
export interface EntryUpdate {
  readonly entry: StoredEntry;
  readonly body?: StoredBody;
  /** `null` makes the entry count as never sent. */
  readonly firstSentAt?: number | null;
}

/** Rewrites the entry whose record is `stored`, and moves its body if its version asks for that. */
export function updateRecords(
  transaction: IDBTransaction,
  key: number,
  stored: StoredEntry,
  { entry, body, firstSentAt }: EntryUpdate,
): Step<StoredEntry> {
  const { entries, bodies } = storesOf(transaction);
  const write = (newBody: unknown): Step<StoredEntry> => {
    if (newBody) bodies.put(newBody, bodyKey({ ...entry, key }));
    if (firstSentAt === null) bodies.delete(sentKey(entry));
    else if (firstSentAt) bodies.put(firstSentAt, sentKey(entry));
    return after(entries.put(entry, key), () => () => entry);
  };
  if (stored.version !== 1 || entry.version === 1) return write(body);
  return after(bodies.get(key), (oldBody) => {
    bodies.delete(key);
    return write(body ?? oldBody);
  });
}

/** Gives the requests, for `confirmWrites`. */
export function deleteRecords(transaction: IDBTransaction, address: EntryAddress): IDBRequest[] {
  const { entries, bodies } = storesOf(transaction);
  return [
    entries.delete(address.key),
    bodies.delete(bodyKey(address)),
    bodies.delete(sentKey(address)),
  ];
}
