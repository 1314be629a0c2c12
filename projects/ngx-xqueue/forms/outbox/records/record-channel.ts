import type { Author } from '../../../angular/owner/owner';
import type { Change, Fields } from '../../values/change';
import type { Removal } from '../storage/removal';
import type { Address } from '../storage/address';

/** What the server had at one moment. */
export interface Snapshot {
  /** Missing if it had no such record. */
  readonly value?: Fields;
  readonly tag?: string;
  /** A write was answered without its new version, so the next one has to read first. */
  readonly isVersionUnknown?: boolean;
  /** A write was answered without the record, so `value` is what was sent. */
  readonly isAssumed?: boolean;
  /** Orders the snapshots of one device: epoch milliseconds, made to rise. */
  readonly at: number;
}

/** How an API has its records. It is plain data, and is stored with each edit. */
export interface RecordShape {
  readonly method: 'PUT' | 'PATCH';
  /** The field that holds the version. Without one, the ETag does. */
  readonly versionField?: string;
  /** Where an answer has the record, and where a write has to put it. Each is a path with dots. */
  readonly envelope?: { readonly answer?: string; readonly request?: string };
  readonly omit?: readonly string[];
  /** Where it is created, if its own address holds the local id that its entries have as `creates`. */
  readonly createAt?: Address;
  readonly idField?: string;
}

/** A change on its way to the server. It is stored with an entry of the outbox. */
export interface RecordEdit extends Change, RecordShape {
  /** `create` updates the record too, if there is one. */
  readonly intent: 'update' | 'create' | 'remove';
  /** Missing if the record could not be read. */
  readonly snapshot?: Snapshot;
  /** The user has settled the conflict with this value of the server's, for the edits before this one. */
  readonly settles?: Fields;
  /** The entries that the user had before them then. Another tab may have been storing one more. */
  readonly seen?: readonly string[];
  /** Whether only the app's `merge` may merge it. */
  readonly needsOwnMerge?: boolean;
  /** Whether that function has made `mine`, which later edits then know nothing of. */
  readonly isMerged?: boolean;
}

/** The app's `merge`. */
export type Merge = (base: Fields, mine: Fields, theirs: Fields) => Fields | undefined;

export interface PendingEdit {
  readonly id: string;
  readonly edit: RecordEdit;
  readonly isConflict: boolean;
}

/** What a tab of this device has learned from the server. */
export interface RecordNews {
  readonly snapshot?: Snapshot;
  /** The entry that the server has just taken. */
  readonly written?: { readonly id: string; readonly edit: RecordEdit };
}

/** Why a record could not be read. */
export interface ReadFailure {
  /** One that is `waiting` may pass. */
  readonly state: 'waiting' | 'unauthorized' | 'parked' | 'conflict' | 'unconfirmed';
  readonly error: { readonly status: number; readonly message: string };
  readonly wait?: number;
}

export interface RecordListener {
  heard(news: RecordNews): void;
  /** The record's entries may have changed. */
  entriesChanged(): void;
  /** An entry of any lane has left the outbox in a known way. */
  entryLeft(id: string, removal: Removal): void;
  /** The server has chosen an id, for this record or another. */
  idsChanged(): void;
}

export interface RecordTerms {
  readonly url: string;
  readonly author: Author;
  readonly shape: Omit<RecordShape, 'createAt'>;
  readonly createAt: string | undefined;
  readonly headers: Readonly<Record<string, string>>;
  readonly merge: Merge | undefined;
}

/** All that an editor may ask of the outbox, for one user's record. */
export interface RecordChannel {
  /** The lane of its entries. */
  readonly lane: string;
  /** Names a user's draft of the record among all that this origin stores. */
  keyFor(owner: Author['id']): string;
  /** How its API has it. */
  readonly shape: RecordShape;
  /** Whether it has yet to be created at `createAt`. */
  isLocal(): boolean;
  /** Whether `url` is an address of this record's, from before its creation or after. Reactive. */
  isAt(url: string): boolean;
  /** Data with the server's ids in the place of local ones. */
  substitute<T>(data: T): T;
  /** Its draft has changed. */
  noteDraft(): void;
  /** Reads the server's value, which arrives as news. Never rejects. */
  read(signal: AbortSignal): Promise<ReadFailure | undefined>;
  /** The stored edits at one moment, oldest first. */
  pending(): Promise<PendingEdit[]>;
  /** Throws if the edit is no JSON data or too large. `stored` rejects if storage fails. */
  add(edit: RecordEdit): { readonly id: string; readonly stored: Promise<void> };
  close(): void;
}
