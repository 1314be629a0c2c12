// What the outbox keeps in IndexedDB. Every later release must be able to read it.
import type { OutboxEntry, OutboxFailure } from '../types';

export const FORMAT_VERSION = 1;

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

/** A record of the store `bodies`, under its entry's key. */
export type StoredBody =
  | { readonly kind: 'none' }
  | { readonly kind: 'json' | 'text'; readonly text: string }
  | { readonly kind: 'blob'; readonly blob: StoredBlob }
  | { readonly kind: 'form'; readonly fields: readonly [string, string | StoredBlob][] };

export function isReadable(record: unknown): record is StoredEntry {
  const { version, id, owner, lane, method, url, resolvedUrl, headers } = Object(record);
  return (
    version === FORMAT_VERSION &&
    (owner === null || isString(owner)) &&
    [id, lane, method, url, resolvedUrl].every(isString) &&
    Object(headers) === headers &&
    Object.values(headers).every(isString)
  );
}

/** What can be told of any record, readable or not. An `owner` that cannot be read is `undefined`. */
export function describe(
  key: number,
  record: unknown,
): { owner: string | null | undefined; entry: OutboxEntry } {
  if (isReadable(record)) {
    const { id, owner, lane, method, url, createdAt, refusal: error } = record;
    const entry = { id, lane, method, url, createdAt };
    return {
      owner,
      entry: error ? { ...entry, state: 'parked', error } : { ...entry, state: 'waiting' },
    };
  }
  const { version, id, owner, lane } = Object(record);
  const message =
    version > FORMAT_VERSION
      ? `The entry is in format ${version}, which needs a newer ngx-xqueue`
      : 'The entry is damaged';
  return {
    owner: owner === null || isString(owner) ? owner : undefined,
    entry: {
      id: isString(id) ? id : `#${key}`,
      lane: isString(lane) ? lane : undefined,
      state: 'unreadable',
      error: { status: 0, message },
    },
  };
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}
