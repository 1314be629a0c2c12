// What the outbox keeps in IndexedDB. Every later release must be able to read it.
import type { ServerId } from '../../values/local-id';
import type { RecordEdit } from '../records/record-channel';
import type { OutboxEntry, OutboxFailure } from '../types';

/**
 * The format that is written. Versions 2 and 3 only lacked fields, so they read as this one does.
 * Version 1 kept its other records otherwise, which only `records.ts` knows. Code that does not know
 * an entry's version leaves it alone, and waits behind it.
 */
export const LATEST_VERSION = 4;

/** The lane of an entry for which the app has named none. */
export const DEFAULT_LANE = 'default';

/** A record of the store `entries`. Its auto-incremented key is its place in the order. */
export interface StoredEntry {
  /** These four keep their meaning in every version, so that older code can respect the order. */
  readonly version: number;
  readonly id: string;
  /** Missing until it is known. */
  readonly owner: string | null | undefined;
  readonly lane: string;
  readonly createdAt: number;
  readonly method: string;
  /** The URL as it was given, and what it meant then. */
  readonly url: string;
  readonly resolvedUrl: string;
  readonly headers: Readonly<Record<string, string>>;
  /** Whether it is not safe to repeat. Its mark under `sentKey` then means that it may have been applied. */
  readonly isOnce?: boolean;
  /** Whether its owner is `null` because it is from before apps had to name their users. */
  readonly isUnclaimed?: boolean;
  /** The local id of what it creates, and where the answer has the server's. */
  readonly creates?: string;
  readonly idField?: string;
  readonly replaces?: string;
  readonly ifMatch?: string;
  /** For an entry of `injectRecord`, in place of a body. The request is made from it at each attempt. */
  readonly edit?: RecordEdit;
  readonly meta?: unknown;
  /** Set while the entry is parked, in conflict or unconfirmed. */
  readonly refusal?: OutboxFailure;
  /** These say which, while there is a `refusal`. */
  readonly isConflict?: boolean;
  readonly isUnconfirmed?: boolean;
  /** A wait that the server asked for, in epoch milliseconds. */
  readonly hold?: { readonly from: number; readonly until: number };
}

/** A record of the store `bodies`, under the key that `idKey` gives: what became of a creation. */
export interface KnownId {
  /** A local id, or the first address of a record that has since had another. */
  readonly name: string;
  /** Missing if the creation was discarded. */
  readonly id?: ServerId;
  /** For a record: its address before the creation, and afterwards if that is more than a new id. */
  readonly from?: string;
  readonly to?: string;
  /** In epoch milliseconds. */
  readonly at: number;
}

/** Bytes, since some browsers cannot store a Blob. It was a File if it has a name. */
export interface StoredBlob {
  readonly bytes: ArrayBuffer;
  readonly type: string;
  readonly name?: string;
  readonly lastModified?: number;
}

/** A record of the store `bodies`, under the key that `bodyKey` gives. */
export type StoredBody =
  | { readonly kind: 'none' }
  | { readonly kind: 'json' | 'text'; readonly text: string }
  | { readonly kind: 'blob'; readonly blob: StoredBlob }
  | { readonly kind: 'form'; readonly fields: readonly [string, string | StoredBlob][] };

/** What finds an entry's records. */
export interface EntryAddress {
  /** Its key in the store `entries`. */
  readonly key: number;
  readonly id: string;
}

/** The key in `bodies` of an entry's body. It is known before the entry has a key. */
export function bodyKey({ id }: Pick<EntryAddress, 'id'>): IDBValidKey {
  return ['body', id];
}

/** The key in `bodies` of the time, in epoch milliseconds, at which an entry was first sent. */
export function sentKey({ id }: Pick<EntryAddress, 'id'>): IDBValidKey {
  return ['sent', id];
}

/** The key in `bodies` of the note that a rescued entry has been stored. */
export function adoptedKey(createdAt: number, id: string): IDBValidKey {
  return ['adopted', createdAt, id];
}

export function idKey(name: string): IDBValidKey {
  return ['id', name];
}

/** The key in `bodies` of who holds a lane, in a browser without Web Locks. */
export function holderKey(laneKey: string): IDBValidKey {
  return ['holder', laneKey];
}

/** Names an owner's lane, and its Web Lock. */
export function laneKeyOf(owner: string | null | undefined, lane: string | undefined): string {
  return JSON.stringify([owner, lane]);
}

/**
 * The lane of any record. Those that wait to learn their owner have lanes apart, and so has an
 * unconfirmed one that is to hold up no other.
 */
export function laneKeyOfRecord(record: unknown): string {
  const { lane, id, refusal, isUnconfirmed } = Object(record);
  if (isOwnerless(record)) return JSON.stringify([lane]);
  if (refusal && isUnconfirmed && lane === DEFAULT_LANE)
    return JSON.stringify([ownerOf(record), lane, id]);
  return laneKeyOf(ownerOf(record), isString(lane) ? lane : undefined);
}

export function isOwnerless(record: unknown): boolean {
  return isReadable(record) && record.owner === undefined;
}

/** Whether it was stored for nobody by an app that may not have named its users. */
export function isUnclaimed(record: unknown): boolean {
  return (
    isReadable(record) && record.owner === null && (record.version < 4 || !!record.isUnclaimed)
  );
}

/** Whether a server has turned the entry down, so that it is not applied. */
export function wasRefused(record: unknown): boolean {
  return isReadable(record) && !!record.refusal?.status && !record.isUnconfirmed;
}

export function isReadable(record: unknown): record is StoredEntry {
  const { version, id, owner, lane, method, url, resolvedUrl, headers } = Object(record);
  return (
    [1, 2, 3, 4].includes(version) &&
    (owner === null || isString(owner) || (owner === undefined && version >= 3)) &&
    [id, lane, method, url, resolvedUrl].every(isString) &&
    Object(headers) === headers &&
    Object.values(headers).every(isString)
  );
}

/** A record's id. One whose id cannot be read is named after its key. */
export function idOf(key: number, record: unknown): string {
  const { id } = Object(record);
  return isString(id) ? id : `#${key}`;
}

/** A record's owner, or `undefined` if it is not known or cannot be read. */
export function ownerOf(record: unknown): string | null | undefined {
  const { owner } = Object(record);
  return owner === null || isString(owner) ? owner : undefined;
}

/** What `entries()` shows of a record, readable or not. */
export function toOutboxEntry(key: number, record: unknown): OutboxEntry {
  if (isReadable(record)) {
    const { id, lane, method, url, createdAt, meta, refusal: error } = record;
    const entry = { id, lane, method, url, createdAt, ...(meta !== undefined && { meta }) };
    if (!error) return { ...entry, state: 'waiting' };
    if (record.isUnconfirmed) return { ...entry, state: 'unconfirmed', error };
    return { ...entry, state: record.isConflict ? 'conflict' : 'parked', error };
  }
  const { version, lane } = Object(record);
  return {
    id: idOf(key, record),
    lane: isString(lane) ? lane : undefined,
    state: 'unreadable',
    error: { status: 0, message: whyUnreadable(version) },
  };
}

function whyUnreadable(version: number): string {
  if (version > LATEST_VERSION) {
    return `The entry is in format ${version}, which needs a newer ngx-xqueue`;
  }
  return version > 1 ? `The entry, in format ${version}, is damaged` : 'The entry is damaged';
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}
