import { XSimpleSequentialQueue } from 'ngx-xqueue';
import { ɵnoop } from 'ngx-xqueue/private';
import { ɵlisten } from 'ngx-xqueue/angular/private';
import type { OutboxContext } from './outbox-context';
import { captureBody, type CapturedBody } from './storage/body';
import { createEntry } from './storage/create-entry';
import { LATEST_VERSION, type StoredEntry } from './storage/format';
import { readBody } from './storage/read-body';
import { RescuedEntries } from './storage/rescued-entries';
import type { OutboxRequest } from './types';

/** An entry that `send` was given, and that is not yet in IndexedDB. */
interface PendingEntry {
  readonly entry: StoredEntry;
  readonly body: CapturedBody;
  isRescued: boolean;
}

/**
 * Stores new entries in the order of the calls. A page that goes away has no time for IndexedDB,
 * so it rescues its pending entries to `localStorage`, and any page adopts them from there.
 * Needs an injection context.
 */
export class EntryWriter {
  readonly #writes = new XSimpleSequentialQueue();
  readonly #pending = new Map<string, PendingEntry>();
  readonly #rescued: RescuedEntries;

  constructor(private readonly context: OutboxContext) {
    this.#rescued = new RescuedEntries(context.settings.name);
    ɵlisten(window, 'pagehide', this.#rescuePending);
    ɵlisten(document, 'freeze', this.#rescuePending);
    ɵlisten(document, 'visibilitychange', this.#rescuePending);
    ɵlisten(window, 'storage', (event) => {
      if (this.#rescued.isAddedBy(event as StorageEvent)) this.adoptRescued();
    });
  }

  /** Takes the request as it is now, or throws why it cannot be stored. */
  write(request: OutboxRequest): { id: string; stored: Promise<void> } {
    const { settings, page } = this.context;
    const entry = createEntry(request, this.context.owner(), settings);
    const body = captureBody(request.body, settings.maxEntrySize);
    const pending: PendingEntry = { entry, body, isRescued: false };
    this.#pending.set(entry.id, pending);
    // A tab that is closed may fire no other event. A lasting listener costs the back/forward cache.
    window.addEventListener('beforeunload', this.#rescuePending);
    if (page.isAway || mayBeLeaving()) this.#rescuePending();
    return { id: entry.id, stored: this.#writes.add(() => this.#store(pending)) };
  }

  /** Calls `callback` at a moment when every entry that `write` was given is stored or refused. */
  async whenStored<T>(callback: () => T): Promise<T> {
    do {
      await this.#writes.add(ɵnoop);
    } while (this.#pending.size);
    return callback();
  }

  /** Stores what other pages have rescued. If that fails, the next `write` tries again. */
  adoptRescued(): void {
    if (!this.#rescued.ids().length) return;
    this.#writes.add(() => this.#adopt()).catch((error) => this.context.cache.reportError(error));
  }

  async #store(pending: PendingEntry): Promise<void> {
    const { database, cache, tabs, page } = this.context;
    const { entry } = pending;
    try {
      // What an earlier page left behind is older than this entry.
      await this.#adopt();
      const body = await readBody(pending.body, page);
      await this.#checkRoom(entry);
      // Only version 2 can be written in one step, during which a blocked page holds up no tab.
      const version = tabs.hasPeers ? LATEST_VERSION : entry.version;
      await database.add({ ...entry, version }, body, () => pending.isRescued);
      await this.#publish(entry);
      const item = cache.find(entry.id);
      if (item) item.isOwn = true;
    } finally {
      this.#pending.delete(entry.id);
      if (pending.isRescued) this.#rescued.remove(entry.id);
      if (!this.#pending.size) window.removeEventListener('beforeunload', this.#rescuePending);
    }
  }

  async #adopt(): Promise<void> {
    const { database, cache } = this.context;
    const ids = this.#rescued.ids().filter((id) => !this.#pending.has(id));
    if (!ids.length) return;
    await cache.load();
    for (const { entry, body } of this.#rescued.read(ids)) {
      // Its page may have been storing it already when it rescued it.
      if (!cache.find(entry.id)) await database.add(entry, body, () => true);
      await this.#publish(entry);
      this.#rescued.remove(entry.id);
    }
  }

  async #checkRoom(entry: StoredEntry): Promise<void> {
    const { database, cache, settings } = this.context;
    if (!cache.hasLoaded) await cache.load();
    // Counting takes linear time.
    if (cache.size < settings.maxEntries || cache.find(entry.id)) return;
    const freed = cache.replaceableBy(entry) ? 1 : 0;
    if ((await database.count()) - freed < settings.maxEntries) return;
    throw new RangeError(`ngx-xqueue: the outbox is full: maxEntries is ${settings.maxEntries}`);
  }

  /** Shows a stored entry to every tab, and deletes the one that it replaces. Never rejects. */
  async #publish(entry: StoredEntry): Promise<void> {
    const { database, cache, tabs } = this.context;
    await cache.tryLoad();
    tabs.broadcast({ type: 'added' });
    const earlier = cache.find(entry.id) && cache.replaceableBy(entry);
    // If the deletion fails, both entries are sent.
    if (earlier && (await database.deleteIfUnsent(earlier).catch(() => false))) {
      cache.announceRemoval(earlier, { status: 'replaced', by: entry.id });
    }
  }

  readonly #rescuePending = (): void => {
    // An entry must not pass an earlier one of its lane that could not be rescued.
    const blockedLanes = new Set<string>();
    for (const pending of this.#pending.values()) {
      const { entry, body } = pending;
      if (pending.isRescued || blockedLanes.has(entry.lane)) continue;
      pending.isRescued = typeof body !== 'function' && this.#rescued.add(entry, body);
      if (!pending.isRescued) blockedLanes.add(entry.lane);
    }
  };
}

/** Whether the page may end without another event: it is hidden, or in its last event already. */
function mayBeLeaving(): boolean {
  const eventType = window.event?.type;
  return document.hidden || eventType === 'beforeunload' || eventType === 'pagehide';
}
