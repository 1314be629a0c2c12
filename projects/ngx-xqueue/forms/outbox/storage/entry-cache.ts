import { signal, untracked } from '@angular/core';
import type { Clock } from '../../../util/clock';
import type { RecordEdit } from '../records/record-channel';
import type { OutboxEntry, OutboxFailure } from '../types';
import type { Database } from './database';
import {
  type EntryAddress,
  idOf,
  isOwnerless,
  isReadable,
  isUnclaimed,
  type KnownId,
  laneKeyOfRecord,
  ownerOf,
  type StoredEntry,
  toOutboxEntry,
} from './format';
import type { EntryUpdate } from './records';
import type { Removal } from './removal';
import { copyResponse, restoreResponse } from './response-copy';
import type { RemovedMessage, TabMessage, TabMessages } from './tab-messages';

export interface CachedEntry extends EntryAddress {
  /** `undefined` if it is not known yet, or cannot be read. */
  owner: string | null | undefined;
  laneKey: string;
  readonly replaces: unknown;
  /** Its edit, if it is one of `injectRecord`. */
  edit: RecordEdit | undefined;
  readonly creates: string | undefined;
  /** Whether its last turn found that it holds a local id whose creation is still to come. */
  awaitsId?: boolean;
  readonly isOnce: boolean;
  /** Whether any user may adopt it. */
  isUnclaimed: boolean;
  /** When this tab learned of it, on the outbox's clock. */
  readonly seenAt: number;
  /** Whether it has an `ifMatch`. */
  hasTag: boolean;
  entry: OutboxEntry;
  /** Why it is unconfirmed, if a full disk keeps its record from saying so. Its mark tells other tabs. */
  unstoredDoubt?: OutboxFailure;
  /** Set once the server has answered it with a new ETag. */
  succession?: { readonly delivered: StoredEntry; readonly tag: string };
}

const UNCLAIMED: OutboxFailure = {
  status: 0,
  message: 'The entry is from before the app named its users. retry() sends it as this user',
};

export interface EntryCacheEvents {
  /** The first entry of this lane may have changed. */
  laneChanged(laneKey: string): void;
  idsFound(ids: readonly KnownId[]): void;
  /** An entry has turned up that waits to learn its owner. */
  ownerlessFound(): void;
  /** An entry is gone. Without a `removal`, another tab may still say how. */
  removed(id: string, removal: Removal | undefined): void;
  /** Why storage cannot be read, or `undefined` once it can. */
  errorChanged(error: unknown): void;
}

/**
 * This tab's view of the stored entries, without their bodies. It has every entry up to its last
 * key, and may still have some that another tab has removed.
 */
export class EntryCache {
  #hasLoaded = false;
  readonly #isReady = signal(false);
  readonly #ownerless = new Set<CachedEntry>();
  readonly #revision = signal(0);
  readonly #byKey = new Map<number, CachedEntry>();
  readonly #byId = new Map<string, CachedEntry>();
  readonly #lanes = new Map<string, Set<CachedEntry>>();
  #lastKey = 0;

  constructor(
    private readonly database: Database,
    private readonly tabs: TabMessages,
    private readonly clock: Clock,
    private readonly events: EntryCacheEvents,
  ) {
    tabs.listen((message) => this.#receive(message).catch((error) => this.reportError(error)));
  }

  get size(): number {
    return this.#byKey.size;
  }

  hasLoaded(): boolean {
    return this.#hasLoaded;
  }

  /** Reactive. */
  isReady(): boolean {
    return this.#isReady();
  }

  markReady(): void {
    this.#isReady.set(this.#hasLoaded);
  }

  ownerless(): CachedEntry[] {
    return [...this.#ownerless];
  }

  laneKeys(): string[] {
    return [...this.#lanes.keys()];
  }

  find(id: string): CachedEntry | undefined {
    return this.#byId.get(id);
  }

  has(item: CachedEntry): boolean {
    return this.#byKey.get(item.key) === item;
  }

  first(laneKey: string): CachedEntry | undefined {
    return this.#lanes.get(laneKey)?.values().next().value;
  }

  /** The entry that is first in the lane once `item` is gone. */
  firstAfter(item: CachedEntry): CachedEntry | undefined {
    for (const other of this.#lanes.get(item.laneKey) ?? []) {
      if (other !== item) return other;
    }
    return undefined;
  }

  /** A key that is lower than that of any entry of the lane, known or not. */
  keyBefore(laneKey: string): number {
    return (this.first(laneKey)?.key ?? this.#lastKey + 1) - 1;
  }

  /** The entries after `item` in its lane. */
  behind(item: CachedEntry): CachedEntry[] {
    return [...(this.#lanes.get(item.laneKey) ?? [])].filter(({ key }) => key > item.key);
  }

  /** The entry just before `entry` in its lane, or the lane's last if `entry` is not stored yet. */
  lastBefore(entry: StoredEntry): CachedEntry | undefined {
    let previous: CachedEntry | undefined;
    for (const item of this.#lanes.get(this.find(entry.id)?.laneKey ?? laneKeyOfRecord(entry)) ??
      []) {
      if (item.id === entry.id) break;
      previous = item;
    }
    return previous;
  }

  /** The owner's entries, and those whose owner is not known, oldest first. Reactive. */
  itemsFor(owner: CachedEntry['owner']): CachedEntry[] {
    this.#revision();
    return [...this.#byKey.values()].filter(
      (item) => item.owner === owner || item.owner === undefined,
    );
  }

  /** The same as the app sees them, with those that the owner may adopt. Reactive. */
  listFor(owner: CachedEntry['owner']): OutboxEntry[] {
    this.#revision();
    return [...this.#byKey.values()].flatMap((item) => {
      if (isAdoptable(item, owner)) return { ...item.entry, state: 'parked', error: UNCLAIMED };
      return item.owner === owner || item.owner === undefined ? item.entry : [];
    });
  }

  /** Learns of the entries that any tab has added. */
  async load(): Promise<void> {
    const { records, isAll, ids } = await this.database.entriesAfter(this.#lastKey);
    this.events.idsFound(ids);
    if (isAll) {
      for (const item of [...this.#byKey.values()]) {
        const record = records.get(item.key);
        this.applyRecord(item, idOf(item.key, record) === item.id ? record : undefined);
      }
      this.#lastKey = 0;
    }
    for (const [key, record] of records) {
      if (key > this.#lastKey && !this.#byKey.has(key)) this.#add(key, record);
      this.#lastKey = Math.max(this.#lastKey, key);
    }
    this.#hasLoaded = true;
    this.events.errorChanged(undefined);
  }

  /** `load`, which reports a failure and does not reject. */
  tryLoad(): Promise<void> {
    return this.load().catch((error) => this.reportError(error));
  }

  reportError(error: unknown): void {
    this.events.errorChanged(error);
  }

  /** Takes over an entry's record as it was just read or written. `undefined` means that it is gone. */
  applyRecord(item: CachedEntry, found: unknown, change: Partial<OutboxEntry> = {}): void {
    if (found === undefined) return this.#remove(item.key, item.id, undefined);
    const refusal = item.unstoredDoubt;
    const record = refusal ? { ...found, refusal, isUnconfirmed: true } : found;
    const stored = toOutboxEntry(item.key, record);
    item.hasTag = !!Object(record).ifMatch;
    item.edit = isReadable(record) ? record.edit : undefined;
    item.isUnclaimed = isUnclaimed(record);
    const formerLane = item.laneKey;
    if (this.has(item) && formerLane !== laneKeyOfRecord(record)) this.#move(item, record);
    const isSending = item.entry.state === 'sending' && stored.state === 'waiting';
    this.updateLocal(item, { ...change, ...stored, ...(isSending && { state: 'sending' }) });
    if (formerLane !== item.laneKey) this.events.laneChanged(formerLane);
  }

  /**
   * Rewrites an entry for every tab, and gives what `Database.update` gives. `local` is a change to
   * how it looks in this tab.
   */
  async update(
    item: CachedEntry,
    change: (entry: StoredEntry, wasSent: boolean) => EntryUpdate,
    { ahead, local }: { ahead?: CachedEntry; local?: Partial<OutboxEntry> } = {},
  ): Promise<unknown> {
    const record = await this.database.update(item, change, ahead);
    if (ahead && record === null) return record;
    item.unstoredDoubt = undefined;
    this.tabs.broadcast({ type: 'updated', key: item.key });
    this.applyRecord(item, record, local);
    return record;
  }

  /** Changes how an entry looks in this tab. */
  updateLocal(item: CachedEntry, change: Partial<OutboxEntry>): void {
    item.entry = { ...item.entry, ...change };
    this.#noteChange(item);
  }

  /** Tells every tab, this one too, of an entry that this tab has deleted. */
  announceRemoval({ key, id }: CachedEntry, removal: Removal): void {
    const status = removal.status === 'replaced' ? 'discarded' : removal.status;
    const message: RemovedMessage = { type: 'removed', key, id, status };
    try {
      this.tabs.broadcast({ ...message, ...this.#detailsOf(removal) });
    } catch {
      // An interceptor has made a body that cannot be cloned.
      this.tabs.broadcast(message);
    }
    this.#remove(key, id, removal);
  }

  #detailsOf(removal: Removal): Partial<RemovedMessage> {
    if (removal.status === 'replaced') return { replacedBy: removal.by };
    if (removal.status !== 'delivered' || !removal.response || !this.tabs.hasPeers) return {};
    return { response: copyResponse(removal.response) };
  }

  async #receive(message: TabMessage): Promise<void> {
    if (message.type === 'added') {
      await this.load();
    } else if (message.type === 'updated') {
      const item = this.#byKey.get(message.key);
      if (!item) return;
      item.unstoredDoubt = undefined;
      this.applyRecord(item, await this.database.entry(item));
    } else if (message.type === 'removed') {
      this.#remove(message.key, message.id, removalOf(message));
    }
  }

  #add(key: number, record: unknown): void {
    const { replaces, edit, ifMatch, isOnce, creates } = Object(record);
    const entry = toOutboxEntry(key, record);
    const owner = ownerOf(record);
    const laneKey = laneKeyOfRecord(record);
    const item = {
      key,
      id: entry.id,
      owner,
      laneKey,
      replaces,
      edit: isReadable(record) ? edit : undefined,
      creates,
      isOnce: !!isOnce,
      isUnclaimed: isUnclaimed(record),
      seenAt: this.clock.now(),
      hasTag: !!ifMatch,
      entry,
    };
    this.#byKey.set(key, item);
    this.#byId.set(item.id, item);
    const lane = this.#lanes.get(laneKey) ?? new Set();
    lane.add(item);
    this.#lanes.set(laneKey, lane);
    this.#noteChange(item);
    if (!isOwnerless(record)) return;
    this.#ownerless.add(item);
    this.events.ownerlessFound();
  }

  #move(item: CachedEntry, record: unknown): void {
    this.#leaveLane(item);
    item.owner = ownerOf(record);
    item.laneKey = laneKeyOfRecord(record);
    const lane = [...(this.#lanes.get(item.laneKey) ?? []), item];
    this.#lanes.set(item.laneKey, new Set(lane.sort((a, b) => a.key - b.key)));
  }

  #leaveLane(item: CachedEntry): void {
    const lane = this.#lanes.get(item.laneKey)!;
    lane.delete(item);
    if (!lane.size) this.#lanes.delete(item.laneKey);
    this.#ownerless.delete(item);
  }

  #remove(key: number, id: string, removal: Removal | undefined): void {
    this.events.removed(id, removal);
    const item = this.#byKey.get(key);
    if (item?.id !== id) return;
    this.#byKey.delete(key);
    this.#byId.delete(id);
    this.#leaveLane(item);
    this.#noteChange(item);
  }

  #noteChange({ laneKey }: CachedEntry): void {
    untracked(() => this.#revision.update((revision) => revision + 1));
    this.events.laneChanged(laneKey);
  }
}

export function isAdoptable(item: CachedEntry, owner: CachedEntry['owner']): boolean {
  return item.isUnclaimed && typeof owner === 'string';
}

function removalOf({ status, response, replacedBy }: RemovedMessage): Removal {
  if (replacedBy) return { status: 'replaced', by: replacedBy };
  if (status === 'delivered' && response) return { status, response: restoreResponse(response) };
  return { status };
}
