import { signal, untracked } from '@angular/core';
import type { Database } from './database';
import { describe } from './format';
import type { OutboxDelivery, OutboxEntry } from '../types';

export interface CachedEntry {
  readonly key: number;
  /** `undefined` if it cannot be read. */
  readonly owner: string | null | undefined;
  /** Names the owner's lane, and its Web Lock. */
  readonly laneKey: string;
  entry: OutboxEntry;
}

export interface EntryCacheEvents {
  /** The first entry of this lane may have changed. */
  changed(laneKey: string): void;
  /** An entry is gone. Without a `delivery`, word of how may still come. */
  removed(id: string, delivery: OutboxDelivery | undefined): void;
  resumed(): void;
  failed(error: unknown): void;
}

type Message =
  | { type: 'added' | 'resumed' }
  | { type: 'updated'; key: number }
  | { type: 'removed'; key: number; id: string; status: OutboxDelivery['status'] };

/**
 * This tab's view of the stored entries, without their bodies. It has every entry up to its last
 * key, and may still have some that another tab has removed.
 */
export class EntryCache {
  readonly version = signal(0);
  readonly items = new Map<number, CachedEntry>();
  readonly lanes = new Map<string, Set<CachedEntry>>();
  lastKey = 0;
  readonly #database: Database;
  readonly #events: EntryCacheEvents;
  #channel: BroadcastChannel | undefined;

  constructor(name: string, database: Database, events: EntryCacheEvents) {
    this.#database = database;
    this.#events = events;
    this.#channel = new BroadcastChannel(name);
    this.#channel.onmessage = ({ data }) => this.#receive(data).catch(events.failed);
  }

  first(laneKey: string): CachedEntry | undefined {
    return this.lanes.get(laneKey)?.values().next().value;
  }

  /** Learns of the entries that any tab has added. */
  async loadNewEntries(): Promise<void> {
    for (const [key, record] of await this.#database.entriesAfter(this.lastKey)) {
      if (key <= this.lastKey) continue;
      this.lastKey = key;
      const { owner, entry } = describe(key, record);
      const item = { key, owner, entry, laneKey: JSON.stringify([owner, entry.lane]) };
      this.items.set(key, item);
      this.lanes.set(
        item.laneKey,
        (this.lanes.get(item.laneKey) ?? new Set<CachedEntry>()).add(item),
      );
      this.#changed(item);
    }
  }

  /** Reads an entry anew, and gives its record, or `undefined` if it is gone. */
  async reload(item: CachedEntry): Promise<unknown> {
    const record = await this.#database.entry(item.key);
    if (record === undefined) this.#remove(item.key, item.entry.id, undefined);
    else this.updateLocal(item, describe(item.key, record).entry);
    return record;
  }

  /** Changes how an entry looks in this tab. */
  updateLocal(item: CachedEntry, change: Partial<OutboxEntry>): void {
    item.entry = { ...item.entry, ...change };
    this.#changed(item);
  }

  /** Deletes an entry for every tab. */
  async delete({ key, entry: { id } }: CachedEntry, delivery: OutboxDelivery): Promise<void> {
    await this.#database.delete(key);
    this.broadcast({ type: 'removed', key, id, status: delivery.status });
    this.#remove(key, id, delivery);
  }

  broadcast(message: Message): void {
    this.#channel?.postMessage(message);
  }

  close(): void {
    this.#channel?.close();
    this.#channel = undefined;
  }

  async #receive(message: Message): Promise<void> {
    if (message.type === 'added') await this.loadNewEntries();
    else if (message.type === 'resumed') this.#events.resumed();
    else if (message.type === 'removed')
      this.#remove(message.key, message.id, { status: message.status });
    else if (message.type === 'updated' && this.items.has(message.key))
      await this.reload(this.items.get(message.key)!);
  }

  #remove(key: number, id: string, delivery: OutboxDelivery | undefined): void {
    const item = this.items.get(key);
    this.#events.removed(id, delivery);
    if (!item) return;
    this.items.delete(key);
    const laneKey = this.lanes.get(item.laneKey)!;
    laneKey.delete(item);
    if (!laneKey.size) this.lanes.delete(item.laneKey);
    this.#changed(item);
  }

  #changed({ laneKey }: CachedEntry): void {
    untracked(() => this.version.update((version) => version + 1));
    this.#events.changed(laneKey);
  }
}
