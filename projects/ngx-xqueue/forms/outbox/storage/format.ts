// What the outbox keeps in IndexedDB. Every later release must be able to read it.
import type { OutboxEntry, OutboxFailure } from '../types';

/**
 * Version 2 adds `replaces`, keeps the body under the entry's id, and always records the first
 * attempt. Code that knows only version 1 leaves such an entry alone, and waits behind it.
 */
export const LATEST_VERSION = 2;

/** A record of the store `entries`. Its auto-incremented key is its place in the order. */
export interface StoredEntry {
  /** These four keep their meaning in every version, so that older code can respect the order. */
  readonly version: number;
  readonly id: string;
  readonly owner: string | null;
  readonly lane: string;
  readonly createdAt: number;
  readonly method: string;
  /** The URL as it was given, and what it meant then. */
  readonly url: string;
  readonly resolvedUrl: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly replaces?: string;
  readonly meta?: unknown;
  /** Set while the entry is parked. */
  readonly refusal?: OutboxFailure;
  /** A wait that the server asked for, in epoch milliseconds. */
  readonly hold?: { readonly from: number; readonly until: number };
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
  readonly version: unknown;
}

/** The key in `bodies` of an entry's body. */
export function bodyKey(address: EntryAddress): IDBValidKey {
  return address.version === 2 ? bodyKeyById(address) : address.key;
}

/** The same in version 2, where it is known before the entry has a key. */
export function bodyKeyById({ id }: Pick<EntryAddress, 'id'>): IDBValidKey {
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

/** Names an owner's lane, and its Web Lock. */
export function laneKeyOf(owner: string | null | undefined, lane: string | undefined): string {
  return JSON.stringify([owner, lane]);
}

export function isReadable(record: unknown): record is StoredEntry {
  const { version, id, owner, lane, method, url, resolvedUrl, headers } = Object(record);
  return (
    (version === 1 || version === 2) &&
    (owner === null || isString(owner)) &&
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

/** A record's owner, or `undefined` if it cannot be read. */
export function ownerOf(record: unknown): string | null | undefined {
  const { owner } = Object(record);
  return owner === null || isString(owner) ? owner : undefined;
}

/** What `entries()` shows of a record, readable or not. */
export function toOutboxEntry(key: number, record: unknown): OutboxEntry {
  if (isReadable(record)) {
    const { id, lane, method, url, createdAt, meta, refusal: error } = record;
    const entry = { id, lane, method, url, createdAt, ...(meta !== undefined && { meta }) };
    return error ? { ...entry, state: 'parked', error } : { ...entry, state: 'waiting' };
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
