import { listen } from '../../angular/listen';
import type { Author } from '../../angular/owner/owner';
import { Turns } from '../../util/turns';
import type { EntryReplacer } from './entry-replacer';
import type { OutboxContext } from './outbox-context';
import type { CapturedBody } from './storage/body';
import type { StoredEntry } from './storage/format';
import { readBody } from './storage/read-body';
import { RescuedEntries } from './storage/rescued-entries';

/** An entry that `send` was given, and that is not yet in IndexedDB. */
interface PendingEntry {
  readonly entry: StoredEntry;
  readonly body: CapturedBody;
  readonly author: Author;
  isRescued: boolean;
}

/**
 * Stores new entries in the order of the calls. A page that goes away has no time for IndexedDB,
 * so it rescues its pending entries to `localStorage`, and any page adopts them from there.
 * Needs an injection context.
 */
export class EntryWriter {
  readonly #writes = new Turns();
  readonly #pending = new Map<string, PendingEntry>();
  readonly #rescued: RescuedEntries;

  constructor(
    private readonly context: OutboxContext,
    private readonly replacer: EntryReplacer,
  ) {
    this.#rescued = new RescuedEntries(context.settings.name);
    context.page.onExit(() => this.#rescuePending());
    listen(window, 'storage', (event) => {
      if (this.#rescued.isAddedBy(event as StorageEvent)) this.adoptRescued();
    });
  }

  /** Resolves once the entry is on disk. */
  write(entry: StoredEntry, body: CapturedBody, author: Author): Promise<void> {
    const { page, holders } = this.context;
    const pending: PendingEntry = { entry, body, author, isRescued: false };
    this.#pending.set(entry.id, pending);
    if (entry.replaces !== undefined || entry.owner === undefined) holders.hold(entry.id);
    page.setHasWork(this, true);
    if (page.mayBeLeaving) this.#rescuePending();
    return this.#writes.run(this, () => this.#store(pending));
  }

  /** Whether an entry is neither stored nor rescued, as one with a file cannot be. */
  wouldBeLost(): boolean {
    this.#rescuePending();
    return [...this.#pending.values()].some(({ isRescued }) => !isRescued);
  }

  /** Calls `callback` at a moment when every entry that `write` was given is stored or refused. */
  async whenStored<T>(callback: () => T): Promise<T> {
    do {
      await this.#writes.run(this, async () => undefined);
    } while (this.#pending.size);
    return callback();
  }

  /** Stores what other pages have rescued. If that fails, the next `write` tries again. */
  adoptRescued(): void {
    if (this.#rescued.ids().length) this.#inTurn(() => this.#adopt());
  }

  /** Gives the user, once known, the entries that were made before then. */
  claimOwnerless(): void {
    if (this.context.cache.ownerless().length) this.#inTurn(() => this.#claim());
  }

  #inTurn(work: () => Promise<void>): void {
    this.#writes.run(this, work).catch((error) => this.context.cache.reportError(error));
  }

  async #store(pending: PendingEntry): Promise<void> {
    const { database, cache, page, holders } = this.context;
    try {
      // What an earlier page left behind is older than this entry.
      await this.#adopt();
      const body = await readBody(pending.body, page);
      await this.#checkRoom(pending.entry);
      if (cache.ownerless().length) await this.#claim();
      const entry = { ...pending.entry, owner: pending.author.id };
      await database.add(entry, body, () => pending.isRescued);
      await this.#publish(entry);
    } catch (error) {
      holders.forget(pending.entry.id);
      throw error;
    } finally {
      this.#pending.delete(pending.entry.id);
      if (pending.isRescued) this.#rescued.remove(pending.entry.id);
      page.setHasWork(this, this.#pending.size > 0);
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

  async #claim(): Promise<void> {
    const { cache, holders, owner } = this.context;
    const { id } = owner.authorOrUnknown();
    if (!owner.canSendAs(id)) return;
    for (const item of cache.ownerless().filter((item) => holders.isFree(item.id))) {
      await cache.update(item, (entry) => ({
        entry: entry.owner === undefined ? { ...entry, owner: id } : entry,
      }));
    }
  }

  async #checkRoom(entry: StoredEntry): Promise<void> {
    const { database, cache, settings } = this.context;
    if (!cache.hasLoaded()) await cache.load();
    // Counting takes linear time.
    if (cache.size < settings.maxEntries || cache.find(entry.id)) return;
    const freed = this.replacer.makesRoomFor(entry) ? 1 : 0;
    if ((await database.count()) - freed < settings.maxEntries) return;
    throw new RangeError(`ngx-xqueue: the outbox is full: maxEntries is ${settings.maxEntries}`);
  }

  /** Shows a stored entry to every tab, and deletes the one that it replaces. Never rejects. */
  async #publish(entry: StoredEntry): Promise<void> {
    const { cache, tabs } = this.context;
    await cache.tryLoad();
    tabs.broadcast({ type: 'added' });
    await this.replacer.replaceEarlier(entry);
  }

  #rescuePending(): void {
    if (this.context.sandbox) return;
    // An entry must not pass an earlier one of its lane that could not be rescued.
    const blockedLanes = new Set<string>();
    for (const pending of this.#pending.values()) {
      const { entry, body, author } = pending;
      if (pending.isRescued || blockedLanes.has(entry.lane)) continue;
      const owned = { ...entry, owner: author.id };
      pending.isRescued = typeof body !== 'function' && this.#rescued.add(owned, body);
      if (!pending.isRescued) blockedLanes.add(entry.lane);
    }
  }
}
