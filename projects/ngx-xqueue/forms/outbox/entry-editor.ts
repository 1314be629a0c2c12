import { check, checkFields, invalid } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import type { ServerId } from '../values/local-id';
import type { LaneLocks } from './delivery/lane-locks';
import type { OutboxSender } from './delivery/outbox-sender';
import type { EntryWriter } from './entry-writer';
import type { OutboxContext } from './outbox-context';
import { addressOfLane } from './records/record-lane';
import { captureBody, restoreBody } from './storage/body';
import { checkChanges, checkFixedFields, urlOf } from './storage/create-entry';
import { type CachedEntry, isAdoptable } from './storage/entry-cache';
import { isReadable, isUnclaimed, type StoredEntry, wasRefused } from './storage/format';
import { keepKey, withNewKey } from './storage/idempotency-key';
import { readBody } from './storage/read-body';
import type { EntryUpdate } from './storage/records';
import type { OutboxChanges, OutboxRequest } from './types';

type Edit = (entry: StoredEntry, wasSent: boolean) => EntryUpdate;

/** What the app can do to a stored entry. `XOutbox` describes each method. */
export class EntryEditor {
  constructor(
    private readonly context: OutboxContext,
    private readonly locks: LaneLocks,
    private readonly sender: OutboxSender,
    private readonly writer: EntryWriter,
  ) {}

  async read(id: string): Promise<OutboxRequest | undefined> {
    const item = await this.#find(id);
    return item && this.#requestOf(item);
  }

  async pending(lane: string): Promise<OutboxRequest[]> {
    const { cache, owner } = this.context;
    check('lane', lane, rules.string);
    this.writer.adoptRescued();
    // An entry that is gone by the time it is read may have given way to one that is not listed yet.
    for (;;) {
      await this.writer.whenStored(() => cache.load());
      const items = cache.itemsFor(owner.author().id).filter(({ entry }) => entry.lane === lane);
      const requests = await Promise.all(items.map((item) => this.#requestOf(item)));
      if (!items.length || cache.has(items.at(-1)!)) return requests.filter((request) => !!request);
    }
  }

  async amend(id: string, changes: OutboxChanges): Promise<boolean> {
    const { maxEntrySize, idempotencyKey } = this.context.settings;
    const fields = checkChanges(changes);
    const captured =
      changes.body === undefined ? undefined : captureBody(changes.body, maxEntrySize);
    const changesRequest = !!captured || Object.keys(fields).some((name) => name !== 'meta');

    return this.#edit(id, async () => {
      const body = captured && (await readBody(captured, this.context.page));
      return (entry, wasSent) => {
        checkFixedFields(changes, entry);
        const headers = keepKey(fields.headers ?? entry.headers, entry.headers, idempotencyKey);
        // A new label is no word on whether the server has it.
        const refusal = entry.isUnconfirmed && !changesRequest ? entry.refusal : undefined;
        const amended = { ...entry, ...fields, headers, refusal };
        const wasTurnedDown = entry.isOnce && wasRefused(entry);
        if (!wasTurnedDown && (!wasSent || !changesRequest)) return { entry: amended, body };
        const renewed = withNewKey(headers, entry.headers, idempotencyKey);
        return { entry: { ...amended, headers: renewed }, body, firstSentAt: null };
      };
    });
  }

  async retry(id: string, options: { newKey?: boolean }): Promise<boolean> {
    const { database, cache, marks, settings } = this.context;
    const { newKey } = checkFields(options, { newKey: rules.boolean });
    const item = await this.#find(id);
    if (!item || item.entry.state === 'unreadable') return false;

    if (item.unstoredDoubt) {
      await this.locks.betweenAttempts(item, () => marks.unmark(item).then(() => true));
      item.unstoredDoubt = undefined;
    }
    const record = await database.entry(item);
    cache.applyRecord(item, record);
    if (!isReadable(record)) return false;
    // With nothing to write, there is no need to wait for an attempt in flight.
    if (!newKey && !record.refusal && !record.hold && item.owner === this.#ownerFor(item)) {
      this.sender.retryNow(item.laneKey, { evenOffline: true });
      return true;
    }

    return this.#edit(id, async () => (entry) => {
      const cleared = { ...entry, refusal: undefined, hold: undefined };
      if (newKey) {
        const headers = withNewKey(entry.headers, entry.headers, settings.idempotencyKey);
        return { entry: { ...cleared, headers }, firstSentAt: null };
      }
      if (entry.isOnce && entry.refusal) return { entry: cleared, firstSentAt: null };
      // No server refused it, so it was parked for its age, which would park it again.
      const wasTooOld = entry.refusal?.status === 0;
      return { entry: cleared, firstSentAt: wasTooOld ? Date.now() : undefined };
    });
  }

  async confirm(id: string, { serverId }: { serverId?: ServerId }): Promise<boolean> {
    const { database, cache, ids, marks } = this.context;
    const item = await this.#find(id);
    if (!item) return false;
    if (item.creates && item.entry.state === 'unconfirmed') {
      if (typeof serverId !== 'string' && typeof serverId !== 'number')
        throw invalid('serverId', 'the id of what the entry has created', serverId);
      await ids.save({
        name: item.creates,
        id: serverId,
        from: item.edit && addressOfLane(item.entry.lane!),
      });
    }
    const isUnconfirmed = (record: unknown, wasSent: boolean): boolean =>
      item.unstoredDoubt
        ? wasSent || marks.hasSpare(item)
        : isReadable(record) && !!record.refusal && !!record.isUnconfirmed;
    if (!(await database.deleteIf(item, isUnconfirmed))) return false;
    cache.announceRemoval(item, { status: 'delivered' });
    return true;
  }

  async discard(id: string, options: { abort?: boolean }): Promise<boolean> {
    const { database, cache, ids } = this.context;
    const { abort } = checkFields(options, { abort: rules.boolean });
    const item = await this.#find(id);
    if (!item) return false;
    const discard = async (ahead?: CachedEntry): Promise<boolean> => {
      const wasStored = await database.deleteIf(item, () => true, ahead);
      // The tab that is sending it aborts its attempt when it hears of this.
      if (wasStored) cache.announceRemoval(item, { status: 'discarded' });
      else if (!ahead) cache.applyRecord(item, undefined);
      return wasStored;
    };
    const isDiscarded = await (abort ? discard() : this.#whileUnsent(item, discard));
    if (isDiscarded && item.creates && ids.idOf(item.creates) === undefined)
      await ids.save({ name: item.creates });
    return isDiscarded;
  }

  /** Rewrites an entry while no tab is sending it, and has the lane try again. */
  async #edit(id: string, prepare: () => Promise<Edit>): Promise<boolean> {
    const { cache } = this.context;
    const item = await this.#find(id);
    if (!item) return false;
    const owner = this.#ownerFor(item);
    const isEdited = await this.#whileUnsent(item, async (ahead) => {
      const edit = await prepare();
      const adopt: Edit = (entry, wasSent) =>
        edit(isUnclaimed(entry) ? { ...entry, owner } : entry, wasSent);
      return isReadable(await cache.update(item, adopt, { ahead, local: { error: undefined } }));
    });
    if (isEdited) this.sender.retryNow(item.laneKey, { evenOffline: true });
    return isEdited;
  }

  /**
   * No tab sends an entry while one `ahead` of it is stored, so `change` first tries on that condition.
   * That needs no lock, which the tab that holds it may keep until this call has ended.
   */
  #whileUnsent(
    item: CachedEntry,
    change: (ahead?: CachedEntry) => Promise<boolean>,
  ): Promise<boolean> {
    const first = this.context.cache.first(item.laneKey);
    const withLock = (): Promise<boolean> => this.locks.betweenAttempts(item, () => change());
    if (first === item || this.locks.isLent(item.laneKey)) return withLock();
    return change(first).then((isDone) => isDone || withLock());
  }

  async #requestOf(item: CachedEntry): Promise<OutboxRequest | undefined> {
    const stored = await this.context.database.read(item);
    const { record } = stored;
    if (record === undefined) this.context.cache.applyRecord(item, undefined);
    const body = restoreBody(stored.body);
    if (!isReadable(record) || !body) return undefined;
    const { headers, lane, replaces, ifMatch, meta, creates } = record;
    return {
      method: record.method as OutboxRequest['method'],
      url: urlOf(record),
      body: record.edit && record.method !== 'DELETE' ? record.edit.mine : body.value,
      headers,
      lane,
      ...(replaces !== undefined && { replaces }),
      ...(ifMatch !== undefined && { ifMatch }),
      ...(meta !== undefined && { meta }),
      ...(creates !== undefined && { creates }),
    };
  }

  async #find(id: string): Promise<CachedEntry | undefined> {
    const { cache, owner } = this.context;
    check('id', id, rules.string);
    // The app may know an id from before a reload, or from another tab.
    if (!cache.find(id)) await cache.load();
    const item = cache.find(id);
    return item?.owner === undefined || this.#ownerFor(item) === owner.author().id
      ? item
      : undefined;
  }

  /** Whose the entry is once it has been changed. */
  #ownerFor(item: CachedEntry): CachedEntry['owner'] {
    const { id } = this.context.owner.author();
    return isAdoptable(item, id) ? id : item.owner;
  }
}
