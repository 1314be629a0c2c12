import type { Author } from '../../../angular/owner/owner';
import type { Change, Fields, OwnTest } from '../../values/change';

/** What the server had at one moment. */
export interface Snapshot {
  /** Missing if it had no such record. */
  readonly value?: Fields;
  readonly tag?: string;
  /** A write was answered without its new version, so the next one has to read first. */
  readonly isVersionUnknown?: boolean;
  /** Orders the snapshots of one device: epoch milliseconds, made to rise. */
  readonly at: number;
}

/** A change on its way to the server. It is stored with an entry of the outbox. */
export interface RecordEdit extends Change {
  /** `create` updates the record too, if there is one. */
  readonly intent: 'update' | 'create' | 'remove';
  /** Missing if the record could not be read. */
  readonly snapshot?: Snapshot;
  /** The user has settled the conflict with this value of the server's, for the edits before this one. */
  readonly settles?: Fields;
  readonly method: 'PUT' | 'PATCH';
  /** The field that holds the version. Without one, the ETag does. */
  readonly versionField?: string;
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
  /** An entry has left the outbox in a known way, perhaps as a part of the entry `foldedInto`. */
  entryLeft(id: string, foldedInto: string | undefined): void;
}

export interface RecordTerms {
  readonly url: string;
  readonly author: Author;
  readonly versionField: string | undefined;
  readonly merge: Merge | undefined;
}

/** All that an editor may ask of the outbox, for one user's record. */
export interface RecordChannel {
  /** The lane of its entries. */
  readonly lane: string;
  /** Names a user's draft of the record among all that this origin stores. */
  keyFor(owner: Author['id']): string;
  /** Knows the writes of this device that this tab has lately heard of. */
  readonly isOwn: OwnTest;
  /** Reads the server's value, which arrives as news. Never rejects. */
  read(signal: AbortSignal): Promise<ReadFailure | undefined>;
  /** The stored edits at one moment, oldest first. */
  pending(): Promise<PendingEdit[]>;
  /** Throws if the edit is no JSON data or too large. `stored` rejects if storage fails. */
  add(edit: RecordEdit): { readonly id: string; readonly stored: Promise<void> };
  close(): void;
}
