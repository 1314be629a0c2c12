import { readLocal, tryWriteLocal } from '../../../browser/local-storage';
import { noop } from '../../../util/reporting';
import type { OutboxSettings } from '../options';
import type { Database } from './database';
import type { CachedEntry } from './entry-cache';
import type { StoredEntry } from './format';

/**
 * Records that an entry is being sent. Only delivery makes room on a full disk, so an entry that is
 * not safe to repeat then has its mark in `localStorage`, and most others go without.
 */
export class SentMarks {
  constructor(
    private readonly database: Database,
    private readonly settings: OutboxSettings,
  ) {}

  /** `false` if the entry is gone. */
  mark(item: CachedEntry, { edit, replaces }: StoredEntry): Promise<boolean> {
    const { database, settings } = this;
    const isReliedOn = !!edit || replaces !== undefined || settings.maxAge < Infinity;
    const canDoWithout = (): boolean =>
      !isReliedOn && (!item.isOnce || tryWriteLocal(this.#spareKey(item), 'true'));
    return database.markSent(item).catch((error) => canDoWithout() || Promise.reject(error));
  }

  /** If this fails, the entry only seems to be in doubt. */
  async unmark(item: CachedEntry): Promise<void> {
    this.dropSpare(item);
    await this.database.unmarkSent(item).catch(noop);
  }

  hasSpare(item: CachedEntry): boolean {
    return !!readLocal(this.#spareKey(item));
  }

  dropSpare(item: Pick<CachedEntry, 'id'>): void {
    tryWriteLocal(this.#spareKey(item), undefined);
  }

  #spareKey({ id }: Pick<CachedEntry, 'id'>): string {
    return `${this.settings.name} sent ${id}`;
  }
}
