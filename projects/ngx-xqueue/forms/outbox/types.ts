import type { HttpResponse, HttpResponseBase } from '@angular/common/http';
import type { Destination } from '../submission/destination';

/** The options of `withOutbox`. Its functions run in the injection context. */
export interface OutboxOptions {
  /** The IndexedDB database. Default: `'ngx-xqueue-outbox'`. */
  name?: string;
  /** Most entries, of all owners together. Default: 10,000. */
  maxEntries?: number;
  /** Most bytes in one body. Default: 100,000,000. */
  maxEntrySize?: number;
  /** Most lanes from which one tab sends at once. Default: 6. */
  concurrency?: number;
  /**
   * How long, in milliseconds, the server remembers an idempotency key. An entry that was first
   * sent longer ago is parked, since sending it again might apply it twice. Default: no limit.
   */
  maxAge?: number;
  /**
   * Says that the server applies each idempotency key once. Every entry then gets one, and is safe to
   * repeat. Default: `false`.
   */
  idempotencyKey?:
    | boolean
    | {
        /** The header's name. Default: `'Idempotency-Key'`. */
        header?: string;
        /** Whether the UUID stands in double quotes, as the IETF draft says. Default: `true`. */
        quoted?: boolean;
      };
  /**
   * Says what an answer of any status means for its entry: the server has it, it is to be sent again
   * later, it waits for a sign-in, or it is parked. `undefined` leaves that to the default. If it
   * fails or takes over a minute, the entry is parked and the error reported.
   */
  classify?: (
    response: HttpResponse<unknown>,
    entry: OutboxEntry,
  ) => OutboxVerdict | undefined | PromiseLike<OutboxVerdict | undefined>;
  /**
   * Runs at least once for each delivered entry, in the tab that delivered it, after a reload too.
   * The lane waits for a promise that it returns, so it can `amend` later entries with an id that
   * the server gave. If it fails or takes over a minute, the error goes to the `ErrorHandler` and
   * it runs again later.
   */
  onDelivered?: (entry: OutboxEntry, response: HttpResponse<unknown>) => unknown;
}

/** What `classify` can say of an answer. */
export type OutboxVerdict = 'delivered' | 'retry' | 'unauthorized' | 'parked';

/** A write for the outbox to keep until the server has it. */
export interface OutboxRequest {
  /** The HTTP method. */
  method: 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** An HTTP URL, absolute or relative. */
  url: string;
  /** JSON data, a string, a Blob or FormData. */
  body?: unknown;
  /** Stored with the entry, so credentials are refused: add those in an interceptor. */
  headers?: Readonly<Record<string, string>>;
  /** Entries of one lane are sent in order, one at a time. Default: `'default'`. */
  lane?: string;
  /**
   * Makes this entry take the place of the last one in its lane, if that one has the same string,
   * was never sent or was refused, and is not another open tab's. The earlier entry's `delivered`
   * then follows this one's.
   */
  replaces?: string;
  /**
   * The ETag that the edit was made on, sent as `If-Match`. A 412 puts the entry in `conflict`. When
   * an earlier entry that was made on the same tag is answered with a new one, this one takes it over.
   */
  ifMatch?: string;
  /**
   * Whether applying it twice does no harm, so that it is sent again when its answer is lost. If not,
   * it is then `unconfirmed`. Default: `true` for PUT, DELETE and an entry with an idempotency key.
   */
  repeatable?: boolean;
  /** The `localId()` of what this entry creates. Entries that hold it wait, and go with the server's id. */
  creates?: string;
  /** Where the answer to a creation has that id, such as `'data.key'`. Default: `'id'`, or else `Location`. */
  idField?: string;
  /** JSON data of the app's own, which `entries()` lists and the server never sees. */
  meta?: unknown;
}

/** What `amend` changes. Each field that is given takes the place of the stored one. */
export type OutboxChanges = Partial<
  Pick<OutboxRequest, 'url' | 'headers' | 'body' | 'ifMatch' | 'meta'>
>;

/** What `send` gives once an entry is on disk. */
export interface OutboxReceipt {
  /** The entry's id, as in `entries()`. */
  readonly id: string;
  /** Resolves when the entry leaves the outbox or the app ends. Never rejects. */
  readonly delivered: Promise<OutboxDelivery>;
}

/** How an entry left the outbox. */
export type OutboxDelivery =
  | {
      /** The server has the entry. */
      readonly status: 'delivered';
      /** The server's answer. It is a copy if another tab sent the entry, or missing if none came. */
      readonly response?: HttpResponseBase;
    }
  | {
      /** `unknown` if the app ended first, or the entry vanished without a message from any tab. */
      readonly status: 'discarded' | 'unknown';
    };

/** Why an entry has not been delivered. */
export interface OutboxFailure {
  /** The HTTP status, or 0 if no server answered. */
  readonly status: number;
  /** What went wrong, for developers. */
  readonly message: string;
  /** The start of the server's answer, as text. */
  readonly body?: string;
  /** The answer's headers, by their names in lower case. Those that hold credentials are left out. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** An undelivered entry. One that is `unreadable` may have only `id`, `state` and `error`. */
export interface OutboxEntry {
  /** Names the entry for `read`, `amend`, `retry`, `confirm` and `discard`. */
  readonly id: string;
  /**
   * All but the first two stop the lane: `unauthorized` until `resume()`, `parked` and `conflict`
   * until `retry`, `amend` or `discard`, and `unreadable` until `discard` or a release that reads it.
   * An `unconfirmed` entry may or may not have been applied. It waits for `confirm`, `retry` or
   * `discard`, and stops any lane but the default one.
   */
  readonly state:
    'waiting' | 'sending' | 'unauthorized' | 'parked' | 'conflict' | 'unconfirmed' | 'unreadable';
  /** The lane that it waits in. */
  readonly lane?: string;
  /** The HTTP method. */
  readonly method?: string;
  /** The URL as it was given. */
  readonly url?: string;
  /** When `send` was called, in epoch milliseconds. */
  readonly createdAt?: number;
  /** The `meta` that it was given. */
  readonly meta?: unknown;
  /** Why its last attempt failed. */
  readonly error?: OutboxFailure;
}

/** Where a submission saves its values, in place of an action. `XOutbox.destination` makes one. */
export interface SubmissionDestination<T, R> {
  /** Not public. */
  readonly ɵdestination: Destination<T, R>;
}
