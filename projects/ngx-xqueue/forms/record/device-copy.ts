import { inject } from '@angular/core';
import { CONNECTIVITY } from '../../angular/connectivity-token';
import { injectClock } from '../../angular/inject-clock';
import { Owner } from '../../angular/owner/owner';
import { PAGE } from '../../angular/page-token';
import { onAbort } from '../../util/abort';
import { waitBeforeRetry } from '../../util/backoff';
import { noop } from '../../util/reporting';
import { BROWSER_OUTBOX } from '../outbox/browser-outbox-token';
import { XOutbox } from '../outbox/outbox';
import { lateAnswer } from '../outbox/records/plan-write';
import type {
  PendingEdit,
  ReadFailure,
  RecordChannel,
  RecordEdit,
  RecordNews,
  RecordTerms,
  Snapshot,
} from '../outbox/records/record-channel';
import type { Removal } from '../outbox/storage/removal';
import { apply, type Change, compose, type Fields } from '../values/change';

const FIRST_BACKOFF_MS = 1000;

export interface DeviceCopyListener {
  /** The server has taken an edit of this device's, and has `result` now. */
  written(edit: Change, result: Fields): void;
  /** An edit has been given up. */
  discarded(edit: Change): void;
  /** An edit has vanished from the device's storage, and may never have been sent. */
  lost(edit: Change): void;
  /** Something has changed. `value` may be shown only while it `isCoherent`. */
  changed(): void;
}

/**
 * One record as this device has it: the server's last known value, with the edits on top that the
 * outbox holds from any tab. Needs an injection context.
 */
export class DeviceCopy {
  readonly channel: RecordChannel;
  snapshot: Snapshot | undefined;
  pending: readonly PendingEdit[] = [];
  /** The server's value that `pending` is in conflict with. `snapshot` may be ahead of both. */
  theirs: Fields | undefined;
  /** Whether the server has answered for the record since it was opened. */
  isLoaded = false;
  /** Whether the server is known to have had the record. */
  hasExisted = false;
  readFailure: ReadFailure | undefined;
  /** The record as a list has it, until more is known. */
  initial: Fields | undefined;
  /** Why the outbox cannot be read. */
  storageError: unknown;
  readonly #outbox = inject(XOutbox);
  readonly #clock = injectClock();
  readonly #owner = inject(Owner);
  readonly #closing = new AbortController();
  /** The entries that have been seen, and whose end no tab has told of. */
  #awaited = new Map<string, RecordEdit>();
  /** Whether the page may have missed what other tabs told, since it last read the entries. */
  #wasAway = false;
  #lastWrittenId: string | undefined;
  #storing = 0;
  /** Rises with each reason to read the entries again. They are current when both are equal. */
  #wanted = 1;
  #have = 0;
  #refreshing: Promise<void> | undefined;
  #reads = 0;
  #readFailures = 0;
  #cancelRetry = noop;

  /** Throws a `TypeError` for a bad URL. */
  constructor(
    private readonly terms: RecordTerms,
    private readonly listener: DeviceCopyListener,
  ) {
    this.channel = inject(BROWSER_OUTBOX)!.channels.open(terms, {
      heard: (news) => this.#hear(news),
      entriesChanged: () => void this.refresh(),
      entryLeft: (id, removal) => this.#onEntryLeft(id, removal),
      idsChanged: () => this.#onIdsChange(),
    });
    const stopListening = inject(CONNECTIVITY).onOnline(() => this.readFailure && this.load());
    onAbort(this.#closing.signal, stopListening);
    onAbort(
      this.#closing.signal,
      inject(PAGE).onChange(() => (this.#wasAway = true)),
    );
  }

  /** Whether `pending` and `snapshot` belong together, so that no stored edit is in neither. */
  get isCoherent(): boolean {
    const isAccountedFor = this.pending.length > 0 || !this.#awaited.size;
    return this.#have === this.#wanted && !this.#storing && isAccountedFor;
  }

  /** Whether an edit is on its way to the server. */
  get isSending(): boolean {
    return this.#storing > 0 || this.pending.length > 0 || this.#awaited.size > 0;
  }

  get isStoring(): boolean {
    return this.#storing > 0;
  }

  /** `undefined` while nothing is known, or there is no such record. */
  get value(): Fields | undefined {
    const edits = this.pending.map(({ edit }) => edit).filter(({ intent }) => intent !== 'remove');
    const start =
      this.snapshot?.value ?? edits[0]?.base ?? (this.snapshot ? undefined : this.initial);
    return start && edits.reduce((value, edit) => apply(edit, value), start);
  }

  /** Reads the outbox and then the server, and goes on trying after a failure that may pass. */
  async load(): Promise<void> {
    const { signal } = this.#closing;
    const { id } = this.terms.author;
    this.#cancelRetry();
    if (id === undefined) return;
    await this.refresh();
    if (signal.aborted) return;
    this.#reads++;
    const failure = this.#owner.canSendAs(id) ? await this.channel.read(signal) : DISPLACED;
    this.#reads--;
    if (signal.aborted) return;
    this.readFailure = failure;
    this.#readFailures = failure ? this.#readFailures + 1 : 0;
    if (failure?.state === 'waiting') {
      const delay = waitBeforeRetry(this.#readFailures, failure.wait, FIRST_BACKOFF_MS);
      this.#cancelRetry();
      this.#cancelRetry = this.#clock.setTimer(() => void this.load(), delay);
    }
    await this.#refreshing;
    this.listener.changed();
  }

  /** Reads the record's entries again. */
  refresh(): Promise<void> {
    if (this.terms.author.id === undefined || this.#closing.signal.aborted)
      return Promise.resolve();
    this.#wanted++;
    this.#refreshing ??= this.#readEntries();
    return this.#refreshing;
  }

  /** Stores an edit in the outbox. Rejects if that fails. */
  async add(edit: RecordEdit): Promise<void> {
    const { id, stored } = this.channel.add(edit);
    this.#storing++;
    this.#awaited.set(id, edit);
    try {
      await stored;
    } catch (error) {
      this.#awaited.delete(id);
      throw error;
    } finally {
      this.#storing--;
      void this.refresh();
    }
  }

  /** Discards the stored edits, after any attempt in flight, and reads the server's value. */
  async discardAll(): Promise<void> {
    this.#storing++;
    try {
      const stored = await this.channel.pending();
      await Promise.all(stored.reverse().map(({ id }) => this.#outbox.discard(id)));
    } finally {
      this.#storing--;
    }
    // An edit whose answer was lost may be on the server.
    this.isLoaded = false;
    await this.load();
  }

  close(): void {
    this.#closing.abort();
    this.#cancelRetry();
    this.channel.close();
  }

  async #readEntries(): Promise<void> {
    while (this.#have !== this.#wanted) {
      const wanted = this.#wanted;
      try {
        const pending = await this.channel.pending();
        this.storageError = undefined;
        if (wanted === this.#wanted) this.#take(pending);
      } catch (error) {
        this.storageError = error;
      }
      this.#have = wanted;
    }
    this.#refreshing = undefined;
    if (this.#closing.signal.aborted) return;
    this.listener.changed();
    // An entry has gone without a word, so only the server can tell what became of it.
    if (!this.isCoherent && !this.#storing && !this.#reads && !this.readFailure)
      void this.#recover();
  }

  async #recover(): Promise<void> {
    const gone = [...this.#awaited];
    this.#reads++;
    const failure = await this.channel.read(this.#closing.signal);
    this.#reads--;
    // The latest first, so that each goes beneath those that were made on it.
    for (const [id, edit] of gone.reverse()) {
      const isLost = this.#awaited.delete(id) && !this.#wasAway && edit.intent !== 'remove';
      if (isLost) this.listener.lost(edit);
    }
    if (failure) await this.load();
    else await this.refresh();
  }

  #take(stored: PendingEdit[]): void {
    this.pending = stored.filter(({ id }) => id !== this.#lastWrittenId);
    for (const { edit } of this.pending) this.#takeSnapshot(edit.snapshot);
    this.theirs = this.pending[0]?.isConflict ? this.snapshot?.value : undefined;
    if (this.pending.length && !this.#storing) this.#awaited = new Map();
    for (const { id, edit } of this.pending) this.#awaited.set(id, edit);
    if (this.pending.length || !this.#awaited.size) this.#wasAway = false;
  }

  #takeSnapshot(snapshot: Snapshot | undefined): void {
    if (snapshot?.value) this.hasExisted = true;
    if (!snapshot || snapshot.at < (this.snapshot?.at ?? -Infinity)) return;
    const own = lateAnswer(this.snapshot, snapshot);
    this.snapshot = snapshot;
    if (own) this.listener.written(own, own.base);
  }

  #hear({ snapshot, written }: RecordNews): void {
    this.#takeSnapshot(snapshot);
    if (snapshot) {
      this.isLoaded = true;
      this.readFailure = undefined;
      this.#cancelRetry();
    }
    if (written) {
      this.#lastWrittenId = written.id;
      this.#awaited.delete(written.id);
      if (snapshot?.value && !written.edit.isMerged)
        this.listener.written(written.edit, snapshot.value);
    }
    void this.refresh();
  }

  #onEntryLeft(id: string, removal: Removal): void {
    const edit = this.#awaited.get(id);
    if (!edit) return;
    this.#awaited.delete(id);
    if (removal.status === 'discarded') this.listener.discarded(edit);
    if (removal.status === 'replaced' && removal.by !== this.#lastWrittenId) {
      const later = this.#awaited.get(removal.by) ?? edit;
      this.#awaited.set(removal.by, { ...later, ...compose(edit, later) });
    }
    // A creation that the app has confirmed comes with no answer.
    const isUnread = removal.status === 'delivered' && !this.snapshot?.value;
    void (isUnread ? this.load() : this.refresh());
  }

  #onIdsChange(): void {
    void (this.readFailure ? this.load() : this.refresh());
  }
}

const DISPLACED: ReadFailure = {
  state: 'unauthorized',
  error: { status: 0, message: 'The user has changed in another tab' },
};
