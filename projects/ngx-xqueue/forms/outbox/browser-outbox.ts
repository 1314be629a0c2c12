import {
  DestroyRef,
  effect,
  EnvironmentInjector,
  inject,
  runInInjectionContext,
  signal,
  untracked,
} from '@angular/core';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import { ɵinjectClock, ɵlisten } from 'ngx-xqueue/angular/private';
import { ɵPageLifecycle } from 'ngx-xqueue/storage/private';
import { LaneLocks } from './delivery/lane-locks';
import { OutboxSender } from './delivery/outbox-sender';
import { EntryEditor } from './entry-editor';
import { EntryWriter } from './entry-writer';
import type { OutboxSettings } from './options';
import type { OutboxContext } from './outbox-context';
import { Receipts } from './receipts';
import { Database } from './storage/database';
import { EntryCache, type Removal } from './storage/entry-cache';
import { TabMessages } from './storage/tab-messages';
import type { OutboxEntry, OutboxReceipt, OutboxRequest } from './types';

/** The outbox in a browser: ties storage, delivery and the page together. Needs an injection context. */
export class BrowserOutbox {
  readonly error = signal<unknown>(undefined);
  readonly editor: EntryEditor;
  readonly #injector = inject(EnvironmentInjector);
  readonly #page = new ɵPageLifecycle();
  readonly #receipts = new Receipts(ɵinjectClock());
  readonly #context: OutboxContext;
  readonly #writer: EntryWriter;
  readonly #sender: OutboxSender;
  #isClosed = false;

  constructor(settings: OutboxSettings) {
    const database = new Database(settings.name, this.#page, ɵinjectClock());
    const tabs = new TabMessages(settings.name);
    const cache = new EntryCache(database, tabs, {
      laneChanged: (laneKey) => this.#sender.syncLane(laneKey),
      removed: (id, removal) => this.#noteRemoval(id, removal),
      errorChanged: (error) => this.error.set(error),
    });
    const context: OutboxContext = {
      settings,
      database,
      cache,
      tabs,
      page: this.#page,
      owner: () => untracked(() => this.#owner()),
      callApp: (callback) => runInInjectionContext(this.#injector, callback),
    };
    const locks = new LaneLocks(settings.name, tabs);
    this.#context = context;
    this.#writer = new EntryWriter(context);
    this.#sender = new OutboxSender(context, locks, this.#writer);
    this.editor = new EntryEditor(context, locks, this.#sender);

    tabs.listen(({ type }) => {
      if (type === 'resumed') this.#resume();
    });
    this.#page.onChange(() => this.#followPage());
    // A tab may have died between storing an entry and telling the others.
    ɵlisten(document, 'visibilitychange', () => {
      if (!document.hidden) this.#loadEntries();
    });
    // Its first run loads the stored entries.
    effect(() => {
      this.#owner();
      untracked(() => this.#resume());
    });
    inject(DestroyRef).onDestroy(() => this.#close());
  }

  /** The current owner's entries, and those whose owner cannot be read. Reactive. */
  entries(): OutboxEntry[] {
    return this.#context.cache.listFor(this.#owner());
  }

  async send(request: OutboxRequest): Promise<OutboxReceipt> {
    if (this.#isClosed) throw new Error('ngx-xqueue: the outbox has ended with its app');
    const { id, stored } = this.#writer.write(request);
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

  resumeEverywhere(): void {
    this.#context.tabs.broadcast({ type: 'resumed' });
    untracked(() => this.#resume({ evenOffline: true }));
  }

  #owner(): string | null {
    if (this.#injector.destroyed) return null;
    const owner = this.#context.callApp(this.#context.settings.owner) ?? null;
    return owner === null ? null : ɵcheck('owner()', owner, ɵrules.string);
  }

  #resume({ evenOffline = false } = {}): void {
    // An `owner` that is no signal may have changed.
    this.#context.cache.notifyReaders();
    this.#sender.retryAllNow({ evenOffline });
    this.#loadEntries();
  }

  #loadEntries(): void {
    this.#context.cache.tryLoad();
    this.#writer.adoptRescued();
  }

  #followPage(): void {
    const { tabs } = this.#context;
    if (this.#page.isCached) tabs.close();
    else tabs.open();
    this.#sender.syncAllLanes();
    if (!this.#page.isAway) this.#loadEntries();
  }

  async #noteRemoval(id: string, removal: Removal | undefined): Promise<void> {
    if (!this.#receipts.has(id)) return;
    if (!removal) return this.#receipts.expectOutcome(id);
    if (removal.status !== 'replaced') return this.#receipts.settle(id, removal);
    this.#receipts.follow(id, removal.by);
    await this.#context.cache.tryLoad();
    this.#settleIfGone(removal.by);
  }

  /** Another tab may have removed the entry before this one has seen it. */
  #settleIfGone(id: string): void {
    if (!this.#context.cache.find(id) && !this.error()) this.#receipts.expectOutcome(id);
  }

  #close(): void {
    this.#isClosed = true;
    this.#sender.destroy();
    this.#receipts.settleAll({ status: 'unknown' });
    // Entries that are still being stored need these.
    this.#context.database.close();
    this.#context.tabs.stopListening();
    this.#writer.whenStored(() => {
      this.#context.tabs.close();
      this.#page.destroy();
    });
  }
}
