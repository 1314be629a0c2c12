import {
  DestroyRef,
  effect,
  EnvironmentInjector,
  inject,
  runInInjectionContext,
  signal,
  untracked,
} from '@angular/core';
import { XSimpleSequentialQueue } from 'ngx-xqueue';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import { ɵinjectClock, ɵlisten } from 'ngx-xqueue/private/angular';
import { captureBody } from './storage/body';
import { OutboxSender } from './delivery/outbox-sender';
import { createEntry } from './storage/create-entry';
import { Database } from './storage/database';
import { type CachedEntry, EntryCache } from './storage/entry-cache';
import type { OutboxDelivery, OutboxOptions, OutboxReceipt, OutboxRequest } from './types';

/** How long to wait for another tab's word on an entry that is gone. */
const OUTCOME_TIMEOUT_MS = 5000;

/** The outbox in a browser: ties storage, delivery and the page together. Needs an injection context. */
export class BrowserOutbox {
  readonly error = signal<unknown>(undefined);
  readonly #injector = inject(EnvironmentInjector);
  readonly #clock = ɵinjectClock();
  readonly #options: Required<OutboxOptions>;
  readonly #database: Database;
  readonly #cache: EntryCache;
  readonly #sender: OutboxSender;
  /** Reading a Blob takes time, and entries must be stored in the order of the calls. */
  readonly #intake = new XSimpleSequentialQueue();
  readonly #receipts = new Map<string, (delivery: OutboxDelivery) => void>();
  #isClosed = false;

  constructor(options: Required<OutboxOptions>) {
    const { name } = (this.#options = options);
    this.#database = new Database(name, this.#clock);
    this.#cache = new EntryCache(name, this.#database, {
      changed: (laneKey) => this.#sender.syncLane(laneKey),
      removed: (id, delivery) => this.#settle(id, delivery),
      resumed: () => this.#resume(),
      failed: (error) => this.error.set(error),
    });
    this.#sender = new OutboxSender(name, this.#database, this.#cache, () =>
      untracked(() => this.#owner()),
    );

    const { queue } = this.#sender;
    if (!navigator.onLine) queue.pause();
    ɵlisten(window, 'offline', () => queue.pause());
    ɵlisten(window, 'online', () => (this.#resume(), queue.start()));
    // A tab may have died between storing an entry and telling the others.
    ɵlisten(document, 'visibilitychange', () => this.#loadNewEntries());
    // Its first run loads the stored entries.
    effect(() => (this.#owner(), untracked(() => this.#resume())));
    inject(DestroyRef).onDestroy(() => this.#close());
  }

  /** The current owner's items, and those whose owner cannot be read. Reactive. */
  items(): CachedEntry[] {
    this.#cache.version();
    const current = this.#owner();
    return [...this.#cache.items.values()].filter(
      ({ owner }) => owner === current || owner === undefined,
    );
  }

  accept(request: OutboxRequest): Promise<OutboxReceipt> {
    const { maxEntries, maxEntrySize } = this.#options;
    const cache = this.#cache;
    const entry = createEntry(
      request,
      untracked(() => this.#owner()),
    );
    const readBody = captureBody(request.body, maxEntrySize);
    if (this.#isClosed) throw new Error('ngx-xqueue: the outbox has ended with its app');
    const { id } = entry;

    return this.#intake.add(async () => {
      const delivered = new Promise<OutboxDelivery>((resolve) => this.#receipts.set(id, resolve));
      try {
        await this.#database.add(
          entry,
          await readBody(),
          maxEntries,
          (key) => cache.items.size + key - cache.lastKey,
        );
      } catch (error) {
        this.#receipts.delete(id);
        throw error;
      }
      cache.broadcast({ type: 'added' });
      if (this.#isClosed) this.#close();
      else await this.#loadNewEntries();
      return { id, delivered };
    });
  }

  async retry(id: string): Promise<boolean> {
    const item = this.#find(id);
    if (!item || item.entry.state === 'unreadable') return false;
    await this.#database.update(item.key, { refusal: undefined, hold: undefined });
    this.#cache.broadcast({ type: 'updated', key: item.key });
    const record = await this.#cache.reload(item);
    this.#sender.retryNow(item.laneKey);
    return record !== undefined;
  }

  async discard(id: string): Promise<boolean> {
    const item = this.#find(id);
    if (!item) return false;
    return this.#sender.withLaneLock(item.laneKey, async () => {
      if ((await this.#database.entry(item.key)) === undefined) return false;
      await this.#cache.delete(item, { status: 'discarded' });
      return true;
    });
  }

  resumeEverywhere(): void {
    this.#cache.broadcast({ type: 'resumed' });
    untracked(() => this.#resume());
  }

  #owner(): string | null {
    const owner = this.#injector.destroyed
      ? null
      : (runInInjectionContext(this.#injector, this.#options.owner) ?? null);
    return owner === null ? null : ɵcheck('owner()', owner, ɵrules.string);
  }

  #find(id: string): CachedEntry | undefined {
    return untracked(() => this.items()).find(({ entry }) => entry.id === id);
  }

  #resume(): void {
    const cache = this.#cache;
    cache.version.update((version) => version + 1);
    for (const laneKey of [...cache.lanes.keys()]) {
      const item = cache.first(laneKey)!;
      if (item.entry.state === 'unauthorized') cache.updateLocal(item, { state: 'waiting' });
      this.#sender.retryNow(laneKey);
    }
    this.#loadNewEntries();
  }

  async #loadNewEntries(): Promise<void> {
    try {
      await this.#cache.loadNewEntries();
      this.error.set(undefined);
    } catch (error) {
      this.error.set(error);
    }
  }

  #settle(id: string, delivery: OutboxDelivery | undefined): void {
    const resolve = this.#receipts.get(id);
    if (!resolve) return;
    if (delivery) {
      this.#receipts.delete(id);
      resolve(delivery);
    } else {
      this.#clock.setTimer(() => this.#settle(id, { status: 'unknown' }), OUTCOME_TIMEOUT_MS);
    }
  }

  #close(): void {
    this.#isClosed = true;
    this.#sender.queue.destroy();
    this.#cache.close();
    this.#database.close();
    for (const id of this.#receipts.keys()) this.#settle(id, { status: 'unknown' });
  }
}
