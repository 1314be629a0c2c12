import type { Injector, Signal } from '@angular/core';
import type { FieldErrorReader, FieldMessages } from '../field-errors/field-errors';
import type { OutboxFailure } from '../outbox/types';

/** The options of `injectRecord`, for a form whose value is of type `T`, and a record of type `R`. */
export interface RecordOptions<T, R = T> {
  /**
   * The record's address. A function may read signals, and the record is loaded whenever its result
   * changes. While it gives `undefined` there is no record, and nothing is saved.
   */
  url: string | (() => string | undefined);
  /** Gives the record as a list has it. That shows at once, and can be edited offline. It may read signals. */
  initial?: () => Partial<R> | null | undefined;
  /** Where a record whose `url` holds a `localId()` is created, by POST, at its first valid edit. */
  createAt?: string | (() => string);
  /** The field that has the id which the server chooses. Default: `'id'`, or else the `Location` header has it. */
  idField?: string;
  /** For a form that differs from its record: the form's value for a record. */
  toForm?: (record: R) => T;
  /** The reverse: the record's fields that the form's value sets. */
  toRecord?: (value: T) => Partial<R>;
  /** The field in which answers hold the record, such as `'data'`. */
  envelope?:
    | string
    | {
        /** Where an answer holds it. A nested field has dots. */
        answer?: string;
        /** Where a write has to put it. */
        request?: string;
      };
  /** Fields that are never sent, such as `'updatedAt'`. A nested one has dots. */
  omit?: readonly string[];
  /** Headers for each of its requests. They are stored, so add credentials in an interceptor. */
  headers?: Readonly<Record<string, string>>;
  /**
   * `'PUT'` sends the whole record, and `'PATCH'` each changed field. Default: `'PUT'`, or `'PATCH'`
   * if the server has no PUT.
   */
  method?: 'PUT' | 'PATCH';
  /** For a server that keeps the version in the record, and answers 409. Default: the ETag. */
  version?: {
    /** The field that holds it, such as `'_rev'`. */
    field: string;
  };
  /** Takes a 404 for a new record, which the first edit creates. Default: `false`. */
  create?: boolean;
  /**
   * Merges an edit with what someone else has saved since `base`, in place of the merge by fields.
   * It gets whole records. `undefined` leaves the case to the merge by fields, as does a throw.
   */
  merge?: (base: R, mine: R, theirs: R) => R | undefined;
  /** Milliseconds without a change before an edit is saved: 0 or more. Default: 500. */
  debounce?: number;
  /**
   * The longest time, in milliseconds, that steady typing puts a save off: above 0, or `Infinity`.
   * Default: twenty times `debounce`.
   */
  maxWait?: number;
  /** A test that a value must pass, besides the form's own validators. */
  isValid?: (value: T) => boolean;
  /**
   * Reads the messages from a refusal, a `RecordError`, by their fields' paths, with `''` for no
   * field. `undefined` leaves that to the library, which knows the common shapes.
   */
  readFieldErrors?: (error: RecordError) => ReturnType<FieldErrorReader>;
  /** For calls outside an injection context. */
  injector?: Injector;
}

/**
 * Where a record stands.
 * - `loading`: the server's value has not come yet
 * - `saved`: the server has what the form shows
 * - `unsent`: it does not yet. The edit is on its way, or a new record waits for its first
 * - `invalid`: the edit is kept on this device until it is valid
 * - `conflict`: someone else has changed the same field; see `conflict()`
 * - `refused`: the server has turned the edit down; see `error()`
 * - `unconfirmed`: the answer to its creation was lost; see `resolve()`
 * - `unauthorized`: it waits for the user to sign in
 * - `missing`: the server has no such record
 * - `failed`: it could not be loaded, or an edit could not be stored; see `error()`
 */
export type RecordStatus =
  | 'loading'
  | 'saved'
  | 'unsent'
  | 'invalid'
  | 'conflict'
  | 'refused'
  | 'unconfirmed'
  | 'unauthorized'
  | 'missing'
  | 'failed';

/** Why a record was refused or has failed. */
export interface RecordError extends OutboxFailure {
  /** What was thrown, if the failure was on this device. */
  readonly cause?: unknown;
}

/** Two versions of a record that differ in fields which both sides have changed. */
export interface RecordConflict<T> {
  /** Those fields. A nested one is named by its path, such as `address.city`. */
  readonly fields: readonly string[];
  /** The record as this user has it, with the other side's changes to the other fields. */
  readonly mine: T;
  /** The record as the server has it. */
  readonly theirs: T;
}

/** Keeps a form and one record on a server the same. `injectRecord` makes one. */
export interface RecordRef<T> {
  /** Where the record stands. */
  readonly status: Signal<RecordStatus>;
  /** Why it was refused, has failed or is still `unsent`, with the server's body. A further edit mends a refusal. */
  readonly error: Signal<RecordError | undefined>;
  /**
   * The messages of a refusal, by their fields' paths, with `''` for no field. They are also on the
   * form's fields, under the error key `server`. An edit of a field clears its message.
   */
  readonly fieldErrors: Signal<FieldMessages>;
  /** What the user has to decide, while the status is `conflict`. */
  readonly conflict: Signal<RecordConflict<T> | undefined>;
  /**
   * Ends a conflict, with this user's values for its fields, the server's, or with the fields that
   * are given. On a record that is `missing`, all but `'theirs'` create it again from the form. On one
   * that is `unconfirmed`, `'mine'` sends it again, `'theirs'` gives it up, and the server's record
   * says that it has arrived.
   */
  resolve(choice: 'mine' | 'theirs' | Partial<T>): Promise<void>;
  /**
   * Saves without waiting for the debounce or a backoff. Resolves once the edit is stored on this
   * device, or has failed to be.
   */
  flush(): Promise<void>;
  /** Reads the server's value, and merges it into the form. Never rejects. */
  reload(): Promise<void>;
  /** Gives up the edits that the server does not have, and shows its value. */
  revert(): Promise<void>;
  /**
   * Deletes the record, and resolves once that is stored on this device. No edit that waits brings it
   * back. Rejects if storage fails.
   */
  remove(): Promise<void>;
}
