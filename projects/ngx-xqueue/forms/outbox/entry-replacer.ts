import type { OutboxContext } from './outbox-context';
import { foldEntries } from './records/fold-edits';
import type { CachedEntry } from './storage/entry-cache';
import { type StoredEntry, wasRefused } from './storage/format';

/** Lets an entry take the place of the one before it, where that one cannot have been applied. */
export class EntryReplacer {
  constructor(private readonly context: OutboxContext) {}

  /** Whether storing `entry` will probably delete another. */
  makesRoomFor(entry: StoredEntry): boolean {
    return !!this.#replaceableBy(entry);
  }

  /** Never rejects: if the deletion fails, both entries are sent. */
  async replaceEarlier(entry: StoredEntry): Promise<void> {
    const later = this.context.cache.find(entry.id);
    const earlier = later && this.#replaceableBy(entry);
    if (earlier) await this.#replace(earlier, later);
  }

  /** A correction may have been stored while the entry before it was still being refused. */
  replaceRefused(laneKey: string): void {
    const { cache } = this.context;
    const first = cache.first(laneKey);
    if (!first) return;
    const { state, error } = first.entry;
    const hasFailed = state === 'waiting' && !!first.edit && error?.status === 500;
    if (state !== 'parked' && state !== 'conflict' && !hasFailed) return;
    const next = cache.firstAfter(first);
    if (next && this.#mayReplace(first, next)) void this.#replace(first, next);
  }

  #replaceableBy(entry: StoredEntry): CachedEntry | undefined {
    if (entry.replaces === undefined && !entry.edit) return undefined;
    const earlier = this.context.cache.lastBefore(entry);
    return earlier && this.#mayReplace(earlier, entry) ? earlier : undefined;
  }

  #mayReplace(earlier: CachedEntry, later: { id: string; replaces?: unknown }): boolean {
    const { holders } = this.context;
    if (earlier.edit) return true;
    if (later.replaces === undefined || earlier.replaces !== later.replaces) return false;
    if (earlier.entry.state === 'unreadable') return false;
    return holders.isOwn(earlier.id) ? holders.isOwn(later.id) : holders.isFree(earlier.id);
  }

  async #replace(earlier: CachedEntry, later: CachedEntry): Promise<void> {
    const { database, cache } = this.context;
    if (earlier.edit) return this.#fold(earlier, later);
    const isDeleted = await database
      .deleteIf(earlier, (record, wasSent) => !wasSent || wasRefused(record))
      .catch(() => false);
    if (isDeleted) cache.announceRemoval(earlier, { status: 'replaced', by: later.id });
  }

  async #fold(earlier: CachedEntry, later: CachedEntry): Promise<void> {
    const { database, cache, tabs } = this.context;
    const record = await database.fold(earlier, later, foldEntries).catch(() => undefined);
    if (!record) return;
    tabs.broadcast({ type: 'updated', key: later.key });
    cache.applyRecord(later, record);
    cache.announceRemoval(earlier, { status: 'replaced', by: later.id });
    // The user's choice in a conflict also joins the edits that had to stay apart.
    if (record.edit?.settles || record.edit?.intent === 'remove') await this.replaceEarlier(record);
  }
}
