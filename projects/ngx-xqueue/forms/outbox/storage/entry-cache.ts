import { signal, untracked } from '@angular/core';
import { ɵnoop } from 'ngx-xqueue/private';
import type { OutboxDelivery, OutboxEntry } from '../types';
import type { Database } from './database';
import {
  type EntryAddress,
  idOf,
  laneKeyOf,
  ownerOf,
  type StoredEntry,
  toOutboxEntry,
} from './format';
import { copyResponse, restoreResponse } from './response-copy';
import type { RemovedMessage, TabMessage, TabMessages } from './tab-messages';

export interface CachedEntry extends EntryAddress {
  /** `undefined` if it cannot be read. */
  readonly owner: string | null | undefined;
  readonly laneKey: string;
  readonly replaces: unknown;
  /** Whether this page stored the entry. */
  isOwn: boolean;
  entry: OutboxEntry;
}

/** How an entry left the outbox. */
export type Removal = OutboxDelivery | { readonly status: 'replaced'; readonly by: string };

export interface EntryCacheEvents {
  /** The first entry of this lane may have changed. */
  laneChanged(laneKey: string): void;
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
  hasLoaded = false;
  readonly #revision = signal(0);
  readonly #byKey = new Map<number, CachedEntry>();
  readonly #byId = new Map<string, CachedEntry>();
  readonly #lanes = new Map<string, Set<CachedEntry>>();
  #lastKey = 0;

  constructor(
    private readonly database: Database,
    private readonly tabs: TabMessages,
    private readonly events: EntryCacheEvents,
  ) {
    tabs.listen((message) => this.#receive(message).catch((error) => this.reportError(error)));
  }

  get size(): number {
    return this.#byKey.size;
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

  /** The entry just before `entry` in its lane, if it has the same `replaces`. */
  replaceableBy({ id, owner, lane, replaces }: StoredEntry): CachedEntry | undefined {
    if (replaces === undefined) return undefined;
    let previous: CachedEntry | undefined;
    for (const item of this.#lanes.get(laneKeyOf(owner, lane)) ?? []) {
      if (item.id === id) break;
      previous = item;
    }
    const isMatch = previous?.replaces === replaces && previous.entry.state !== 'unreadable';
    return isMatch ? previous : undefined;
  }

  /** The owner's entries, and those whose owner cannot be read. Reactive. */
  listFor(owner: string | null): OutboxEntry[] {
    this.#revision();
    return [...this.#byKey.values()]
      .filter((item) => item.owner === owner || item.owner === undefined)
      .map((item) => item.entry);
  }

  notifyReaders(): void {
    untracked(() => this.#revision.update((revision) => revision + 1));
  }

  /** Learns of the entries that any tab has added. */
  async load(): Promise<void> {
    const { records, isAll } = await this.database.entriesAfter(this.#lastKey);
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
    this.hasLoaded = true;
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
  applyRecord(item: CachedEntry, record: unknown, change: Partial<OutboxEntry> = {}): void {
    if (record === undefined) return this.#remove(item.key, item.id, undefined);
    const stored = toOutboxEntry(item.key, record);
    const isSending = item.entry.state === 'sending' && stored.state === 'waiting';
    this.updateLocal(item, { ...change, ...stored, ...(isSending && { state: 'sending' }) });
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
      if (item) this.applyRecord(item, await this.database.entry(item));
    } else if (message.type === 'removed') {
      const removal = removalOf(message);
      // A tab that knows only version 1 does not find the other records of what it discards.
      if (removal.status === 'discarded') this.database.deleteLeftovers(message).catch(ɵnoop);
      this.#remove(message.key, message.id, removal);
    }
  }

  #add(key: number, record: unknown): void {
    const { version, replaces } = Object(record);
    const entry = toOutboxEntry(key, record);
    const owner = ownerOf(record);
    const laneKey = laneKeyOf(owner, entry.lane);
    const item = { key, id: entry.id, version, owner, laneKey, replaces, isOwn: false, entry };
    this.#byKey.set(key, item);
    this.#byId.set(item.id, item);
    const lane = this.#lanes.get(laneKey) ?? new Set();
    lane.add(item);
    this.#lanes.set(laneKey, lane);
    this.#noteChange(item);
  }

  #remove(key: number, id: string, removal: Removal | undefined): void {
    this.events.removed(id, removal);
    const item = this.#byKey.get(key);
    if (item?.id !== id) return;
    this.#byKey.delete(key);
    this.#byId.delete(id);
    const lane = this.#lanes.get(item.laneKey)!;
    lane.delete(item);
    if (!lane.size) this.#lanes.delete(item.laneKey);
    this.#noteChange(item);
  }

  #noteChange({ laneKey }: CachedEntry): void {
    this.notifyReaders();
    this.events.laneChanged(laneKey);
  }
}

function removalOf({ status, response, replacedBy }: RemovedMessage): Removal {
  if (replacedBy) return { status: 'replaced', by: replacedBy };
  if (status === 'delivered' && response) return { status, response: restoreResponse(response) };
  return { status };
}
