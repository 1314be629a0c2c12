import { DestroyRef, effect, inject, signal, untracked } from '@angular/core';
import { injectClock } from '../../angular/inject-clock';
import { Owner } from '../../angular/owner/owner';
import { PAGE } from '../../angular/page-token';
import { localKeysAfter } from '../../browser/local-storage';
import { noop } from '../../util/reporting';
import type { ServerId } from '../values/local-id';
import { AppCallbacks } from './app-callbacks';
import { LaneLocks } from './delivery/lane-locks';
import { OutboxSender } from './delivery/outbox-sender';
import { nextTagFor } from './delivery/pass-tag-on';
import { EntryEditor } from './entry-editor';
import { EntryReplacer } from './entry-replacer';
import { EntryWriter } from './entry-writer';
import type { OutboxSettings } from './options';
import type { OutboxContext } from './outbox-context';
import { Receipts } from './receipts';
import { RecordBoard } from './records/record-board';
import { RecordChannels } from './records/record-channels';
import { draftPrefix } from './records/record-lane';
import { OUTBOX_SANDBOX } from './sandbox';
import { captureBody } from './storage/body';
import { createEntry } from './storage/create-entry';
import { connect, Database } from './storage/database';
import type { Removal } from './storage/removal';
import { EntryCache } from './storage/entry-cache';
import { EntryHolders } from './storage/entry-holders';
import { SentMarks } from './storage/sent-marks';
import { ServerIds } from './storage/server-ids';
import { type TabMessage, TabMessages } from './storage/tab-messages';
import type { OutboxEntry, OutboxFailure, OutboxReceipt, OutboxRequest } from './types';

/** For how long a local id in a link keeps working. */
const ID_MEMORY_MS = 30 * 86_400_000;

const DISPLACED: OutboxFailure = {
  status: 0,
  message: 'The user has changed in another tab. Sign in again, or call resume()',
};

/** The outbox in a browser: ties storage, delivery and the page together. Needs an injection context. */
export class BrowserOutbox {
  readonly error = signal<unknown>(undefined);
  readonly editor: EntryEditor;
  readonly channels: RecordChannels;
  readonly #page = inject(PAGE);
  readonly #owner = inject(Owner);
  readonly #receipts = new Receipts(injectClock());
  readonly #context: OutboxContext;
  readonly #replacer: EntryReplacer;
  readonly #writer: EntryWriter;
  readonly #sender: OutboxSender;
  #isClosed = false;

  constructor(settings: OutboxSettings) {
    const page = this.#page;
    const clock = injectClock();
    const sandbox = inject(OUTBOX_SANDBOX, { optional: true });
    const database = new Database(sandbox?.connection ?? connect(settings.name, page, clock));
    const tabs = new TabMessages(sandbox ? undefined : settings.name);
    const holders = new EntryHolders(tabs);
    const ids = new ServerIds(database, tabs, () => this.#onIdsChange());
    const cache = new EntryCache(database, tabs, clock, {
      idsFound: (found) => ids.take(found),
      laneChanged: (laneKey) => this.#onLaneChange(laneKey),
      ownerlessFound: () => this.#writer.claimOwnerless(),
      removed: (id, removal) => this.#noteRemoval(id, removal),
      errorChanged: (error) => untracked(() => this.#onErrorChange(error)),
    });
    const app = new AppCallbacks();
    const records = new RecordBoard(tabs);
    const owner = this.#owner;
    const marks = new SentMarks(database, settings);
    const context = {
      settings,
      database,
      marks,
      ids,
      cache,
      holders,
      records,
      tabs,
      page,
      owner,
      app,
      sandbox,
    };
    const locks = new LaneLocks(context);
    this.#context = context;
    this.#replacer = new EntryReplacer(context);
    this.#writer = new EntryWriter(context, this.#replacer);
    this.#sender = new OutboxSender(context, locks, this.#writer);
    this.editor = new EntryEditor(context, locks, this.#sender, this.#writer);
    this.channels = new RecordChannels(context, this.#writer);

    tabs.listen((message) => this.#receive(message));
    page.onChange(() => this.#followPage());
    page.onExit((event) => event.type === 'pagehide' && holders.leave());
    // A tab may have died between storing an entry and telling the others.
    page.onShow(() => this.#loadEntries());
    this.#owner.onChange(() => this.#onOwnerChange());
    // The app's `owner` may need services that are still being made.
    effect(() => untracked(() => this.#loadEntries()));
    inject(DestroyRef).onDestroy(() => this.#close());
  }

  /** Reactive. */
  isReady(): boolean {
    return this.#context.cache.isReady();
  }

  /** The current owner's entries, and those whose owner is not known. Reactive. */
  entries(): OutboxEntry[] {
    const entries = this.#context.cache.listFor(this.#owner.current());
    if (!entries.length || !untracked(() => this.#owner.isDisplaced())) return entries;
    return entries.map((entry) =>
      entry.state === 'waiting' ? { ...entry, state: 'unauthorized', error: DISPLACED } : entry,
    );
  }

  async send(request: OutboxRequest, author = this.#owner.author()): Promise<OutboxReceipt> {
    if (this.#isClosed) throw new Error('ngx-xqueue: the outbox has ended with its app');
    const { settings, cache } = this.#context;
    const entry = createEntry(request, author.id, settings);
    const body = captureBody(request.body, settings.maxEntrySize);
    const { id } = entry;
    const stored = this.#writer.write({ ...entry, ...nextTagFor(entry, cache) }, body, author);
    const delivered = this.#receipts.open(id);
    try {
      await stored;
    } catch (error) {
      this.#receipts.settle(id, { status: 'unknown' });
      throw error;
    }
    this.#settleIfGone(id);
    return { id, delivered };
  }

  /** Reactive. */
  serverId(id: string): ServerId | undefined {
    return this.#context.ids.idOf(id);
  }

  resumeEverywhere(): void {
    const { id } = this.#owner.authorOrUnknown();
    this.#context.tabs.broadcast({ type: 'resumed', owner: id });
    this.#owner.confirm();
    untracked(() => this.#sender.retryAllNow({ evenOffline: true }));
  }

  #receive(message: TabMessage): void {
    // A tab that has signed in as another user cannot vouch for this one's.
    if (message.type === 'resumed' && this.#owner.isCurrent(message.owner)) this.#owner.confirm();
    else if (message.type === 'resumed') this.#owner.recheck();
    else if (message.type === 'left') this.#writer.claimOwnerless();
  }

  #onOwnerChange(): void {
    this.#sender.retryAllNow({ evenOffline: false });
    this.#writer.claimOwnerless();
    this.#loadEntries();
  }

  #onIdsChange(): void {
    const { cache } = this.#context;
    for (const laneKey of cache.laneKeys()) {
      if (cache.first(laneKey)?.awaitsId) this.#sender.retryNow(laneKey, { evenOffline: false });
    }
    this.channels.idsChanged();
  }

  #onErrorChange(error: unknown): void {
    const hasRecovered = error === undefined && this.error() !== undefined;
    this.error.set(error);
    if (hasRecovered && !this.isReady()) this.#loadEntries();
  }

  #onLaneChange(laneKey: string): void {
    this.#sender.syncLane(laneKey);
    this.#replacer.replaceRefused(laneKey);
    this.channels.laneChanged(laneKey);
  }

  #loadEntries(): void {
    this.#writer.adoptRescued();
    void this.#load();
  }

  /** The outbox is ready only once it also has what the last page rescued. */
  async #load(): Promise<void> {
    const { cache } = this.#context;
    await cache.tryLoad();
    if (untracked(() => cache.isReady())) return;
    await this.#writer.whenStored(() => cache.markReady());
    await this.#forgetOldIds().catch(noop);
  }

  async #forgetOldIds(): Promise<void> {
    const { cache, ids, database, settings } = this.#context;
    const old = ids.olderThan(Date.now() - ID_MEMORY_MS);
    const mayBeInUse = cache.size || localKeysAfter(draftPrefix(settings.name)).length;
    if (old.length && !mayBeInUse) await database.forgetIds(old);
  }

  #followPage(): void {
    const { tabs, holders } = this.#context;
    const { isCached, isAway } = this.#page;
    if (isCached) {
      holders.leave();
      tabs.close();
    } else {
      tabs.open();
      holders.return();
    }
    this.#sender.syncAllLanes();
    if (!isAway) this.#loadEntries();
  }

  async #noteRemoval(id: string, removal: Removal | undefined): Promise<void> {
    const { holders, cache, marks } = this.#context;
    holders.forget(id);
    marks.dropSpare({ id });
    if (removal) this.channels.entryLeft(id, removal);
    if (removal?.status === 'discarded') this.#sender.abortAttempt(id);
    if (!this.#receipts.has(id)) return;
    if (!removal) return this.#receipts.expectOutcome(id);
    if (removal.status !== 'replaced') return this.#receipts.settle(id, removal);
    // Another tab has taken this one for closed, and its edit is not this one's.
    if (!this.#receipts.has(removal.by)) return this.#receipts.settle(id, { status: 'discarded' });
    this.#receipts.follow(id, removal.by);
    await cache.tryLoad();
    this.#settleIfGone(removal.by);
  }

  /** Another tab may have removed the entry before this one has seen it. */
  #settleIfGone(id: string): void {
    if (!this.#context.cache.find(id) && !this.error()) this.#receipts.expectOutcome(id);
  }

  #close(): void {
    const { database, tabs, holders } = this.#context;
    this.#isClosed = true;
    this.#sender.destroy();
    this.#receipts.settleAll({ status: 'unknown' });
    holders.leave();
    // Entries that are still being stored need these.
    database.close();
    tabs.stopListening();
    this.#page.outlast(this.#writer.whenStored(() => tabs.close()));
  }
}
