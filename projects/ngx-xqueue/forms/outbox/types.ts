import type { HttpResponseBase } from '@angular/common/http';

export interface OutboxOptions {
  /** The signed-in user, asked in the injection context. Entries are sent and listed only for the one who made them. */
  owner?: () => string | null;
  /** The IndexedDB database. Default: `'ngx-xqueue-outbox'`. */
  name?: string;
  /** Most entries, of all owners together. Default: 10,000. */
  maxEntries?: number;
  /** Most bytes in one body. Default: 100,000,000. */
  maxEntrySize?: number;
}

export interface OutboxRequest {
  method: 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  /** JSON data, a string, a Blob or FormData. */
  body?: unknown;
  /** Stored with the entry, so credentials are refused: add those in an interceptor. */
  headers?: Readonly<Record<string, string>>;
  /** Entries of one lane are sent in order. Default: `'default'`. */
  lane?: string;
}

export interface OutboxReceipt {
  readonly id: string;
  /** Resolves when the entry leaves the outbox or the app ends. Never rejects. */
  readonly delivered: Promise<OutboxDelivery>;
}

export type OutboxDelivery =
  /** There is a `response` if this tab did the sending. */
  | { readonly status: 'delivered'; readonly response?: HttpResponseBase }
  /** It is `unknown` if the app ended first, or the entry vanished without a word from any tab. */
  | { readonly status: 'discarded' | 'unknown' };

/** Why an entry has not been delivered. The status is 0 if no server answered. */
export interface OutboxFailure {
  readonly status: number;
  readonly message: string;
  /** The start of the server's answer, as text. */
  readonly body?: string;
}

export interface OutboxEntry {
  readonly id: string;
  /**
   * The last three stop the lane: `unauthorized` until `resume()`, `parked` until `retry(id)` or
   * `discard(id)`, and `unreadable` until `discard(id)` or a release that can read it.
   */
  readonly state: 'waiting' | 'sending' | 'unauthorized' | 'parked' | 'unreadable';
  /** An unreadable entry may lack these four. */
  readonly lane?: string;
  readonly method?: string;
  readonly url?: string;
  readonly createdAt?: number;
  readonly error?: OutboxFailure;
}
