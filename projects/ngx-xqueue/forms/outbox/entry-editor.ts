import { ɵcheck, ɵcheckOptions, ɵrules } from 'ngx-xqueue/private';
import type { LaneLocks } from './delivery/lane-locks';
import type { OutboxSender } from './delivery/outbox-sender';
import type { OutboxContext } from './outbox-context';
import { captureBody, restoreBody } from './storage/body';
import { checkChanges, checkFixedFields, urlOf } from './storage/create-entry';
import type { EntryUpdate } from './storage/database';
import type { CachedEntry } from './storage/entry-cache';
import { isReadable, type StoredEntry } from './storage/format';
import { keepKey, withNewKey } from './storage/idempotency-key';
import { readBody } from './storage/read-body';
import type { OutboxChanges, OutboxRequest } from './types';

type Edit = (entry: StoredEntry, wasSent: boolean) => EntryUpdate;

/** What the app can do to a stored entry. `XOutbox` describes each method. */
export class EntryEditor {
  constructor(
    private readonly context: OutboxContext,
    private readonly locks: LaneLocks,
    private readonly sender: OutboxSender,
  ) {}

  async read(id: string): Promise<OutboxRequest | undefined> {
    const item = await this.#find(id);
    if (!item) return undefined;
    const stored = await this.context.database.read(item);
    const { record } = stored;
    const body = restoreBody(stored.body);
    if (!isReadable(record) || !body) return undefined;
    const { headers, lane, replaces, meta } = record;
    return {
      method: record.method as OutboxRequest['method'],
      url: urlOf(record),
      body: body.value,
      headers,
      lane,
      ...(replaces !== undefined && { replaces }),
      ...(meta !== undefined && { meta }),
    };
  }

  async amend(id: string, changes: OutboxChanges): Promise<boolean> {
    const { maxEntrySize, idempotencyKey } = this.context.settings;
    const fields = checkChanges(changes);
    const captured =
      changes.body === undefined ? undefined : captureBody(changes.body, maxEntrySize);
    const changesRequest = !!captured || !!fields.headers || fields.url !== undefined;

    return this.#edit(id, async () => {
      const body = captured && (await readBody(captured, this.context.page));
      return (entry, wasSent) => {
        checkFixedFields(changes, entry);
        const headers = keepKey(fields.headers ?? entry.headers, entry.headers, idempotencyKey);
        const amended = { ...entry, ...fields, headers, refusal: undefined };
        if (!wasSent || !changesRequest) return { entry: amended, body };
        const renewed = withNewKey(headers, entry.headers, idempotencyKey);
        return { entry: { ...amended, headers: renewed }, body, firstSentAt: null };
      };
    });
  }

  async retry(id: string, options: { newKey?: boolean }): Promise<boolean> {
    const { database, cache, settings } = this.context;
    const { newKey } = ɵcheckOptions(options, { newKey: ɵrules.boolean });
    const item = await this.#find(id);
    if (!item || item.entry.state === 'unreadable') return false;

    const record = await database.entry(item);
    cache.applyRecord(item, record);
    if (!isReadable(record)) return false;
    // With nothing to write, there is no need to wait for an attempt in flight.
    if (!newKey && !record.refusal && !record.hold) {
      this.sender.retryNow(item.laneKey, { evenOffline: true });
      return true;
    }

    return this.#edit(id, async () => (entry) => {
      const cleared = { ...entry, refusal: undefined, hold: undefined };
      if (newKey) {
        const headers = withNewKey(entry.headers, entry.headers, settings.idempotencyKey);
        return { entry: { ...cleared, headers }, firstSentAt: null };
      }
      // No server refused it, so it was parked for its age, which would park it again.
      const wasTooOld = entry.refusal?.status === 0;
      return { entry: cleared, firstSentAt: wasTooOld ? Date.now() : undefined };
    });
  }

  async discard(id: string): Promise<boolean> {
    const { database, cache } = this.context;
    const item = await this.#find(id);
    if (!item) return false;
    return this.locks.betweenAttempts(item, async () => {
      const wasStored = await database.discard(item);
      if (wasStored) cache.announceRemoval(item, { status: 'discarded' });
      else cache.applyRecord(item, undefined);
      return wasStored;
    });
  }

  /** Rewrites an entry while no tab is sending from its lane, and has the lane try again. */
  async #edit(id: string, prepare: () => Promise<Edit>): Promise<boolean> {
    const { database, cache, tabs } = this.context;
    const item = await this.#find(id);
    if (!item) return false;
    const isEdited = await this.locks.betweenAttempts(item, async () => {
      const edit = await prepare();
      // Version 1 does not record that an entry was sent, but only a lane's first can have been.
      const mayBeSent = item.version === 1 && cache.first(item.laneKey) === item;
      const record = await database.update(item, (entry, isMarkedSent) =>
        edit(entry, isMarkedSent || mayBeSent),
      );
      cache.applyRecord(item, record, { error: undefined });
      tabs.broadcast({ type: 'updated', key: item.key });
      return isReadable(record);
    });
    if (isEdited) this.sender.retryNow(item.laneKey, { evenOffline: true });
    return isEdited;
  }

  async #find(id: string): Promise<CachedEntry | undefined> {
    const { cache } = this.context;
    ɵcheck('id', id, ɵrules.string);
    // The app may know an id from before a reload, or from another tab.
    if (!cache.find(id)) await cache.load();
    const item = cache.find(id);
    return item?.owner === undefined || item.owner === this.context.owner() ? item : undefined;
  }
}
