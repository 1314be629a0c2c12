import { signal, untracked } from '@angular/core';
import { Listeners } from '../../../util/listeners';
import { compose } from '../../values/change';
import type { TabMessages } from '../storage/tab-messages';
import type { Merge, RecordEdit, RecordNews, Snapshot } from './record-channel';

/** Lists show these writes, and an edit can be stored just after the write before it has ended. */
const MOST = { records: 1000, writesOfEach: 8 };

/** A write of this device's, and what it has left on the server. */
export interface Write {
  /** That of its entry, which is deleted a moment later. */
  readonly id: string;
  readonly edit: RecordEdit;
  readonly snapshot: Snapshot;
}

/** What the answers of the records at one kind of address have shown. */
export interface Traits {
  /** It has refused a write for its `If-Match`. */
  checksTags?: boolean;
  /** It wants its tags without what compression has added to them. */
  wantsPlainTags?: boolean;
  lacksPut?: boolean;
  wantsMergePatch?: boolean;
  /** How a read under XHR gets past the browser's cache. */
  freshness?: 'header' | 'query' | 'none';
}

/** What the tabs of this device have lately learned of records. Each is named by its lane's key. */
export class RecordBoard {
  /** The app's `merge` functions, for as long as a record is open or has entries. */
  readonly merges = new Map<string, Merge>();
  readonly #listeners = new Listeners<[laneKey: string, news: RecordNews]>();
  readonly #writes = new Map<string, readonly Write[]>();
  readonly #revision = signal(0);
  readonly #traits = new Map<string, Traits>();
  #lastStamp = 0;

  constructor(private readonly tabs: TabMessages) {
    tabs.listen((message) => {
      if (message.type === 'record') this.#hear(message.laneKey, message.news);
    });
  }

  /** A time for a snapshot, later than that of any which this tab has seen. */
  stamp(): number {
    this.#lastStamp = Math.max(Date.now(), this.#lastStamp + 0.001);
    return this.#lastStamp;
  }

  see(snapshot: Snapshot | undefined): void {
    this.#lastStamp = Math.max(this.#lastStamp, snapshot?.at ?? 0);
  }

  /** Returns a function that stops listening. */
  listen(listener: (laneKey: string, news: RecordNews) => void): () => void {
    return this.#listeners.add(listener);
  }

  /** Tells every tab, this one too. */
  post(laneKey: string, news: RecordNews): void {
    if (this.tabs.hasPeers) this.tabs.broadcast({ type: 'record', laneKey, news });
    this.#hear(laneKey, news);
  }

  /** By record, the oldest first. Reactive. */
  writes(): ReadonlyMap<string, readonly Write[]> {
    this.#revision();
    return this.#writes;
  }

  /** They are the same for addresses that differ only in ids. */
  traitsOf(resolvedUrl: string): Traits {
    const key = resolvedUrl.replace(/\?.*|[^/?]+\/?$/, '').replace(/([^/]\/)[^/]*\d[^/]*/g, '$1*');
    const traits = this.#traits.get(key) ?? {};
    this.#traits.set(key, traits);
    return traits;
  }

  #hear(laneKey: string, news: RecordNews): void {
    const { snapshot, written } = news;
    this.see(snapshot);
    if (written && snapshot) this.#remember(laneKey, { ...written, snapshot });
    this.#listeners.tell(laneKey, news);
  }

  #remember(laneKey: string, write: Write): void {
    const writes = [...(this.#writes.get(laneKey) ?? []), write];
    if (writes.length > MOST.writesOfEach) {
      const [first, second] = writes;
      const edit = {
        ...second.edit,
        ...compose(first.edit, second.edit),
        intent: first.edit.intent,
      };
      writes.splice(0, 2, { ...second, edit });
    }
    this.#writes.delete(laneKey);
    this.#writes.set(laneKey, writes);
    if (this.#writes.size > MOST.records) this.#writes.delete(this.#writes.keys().next().value!);
    untracked(() => this.#revision.update((revision) => revision + 1));
  }
}

/** The later of two snapshots. */
export function newerOf(a: Snapshot | undefined, b: Snapshot | undefined): Snapshot | undefined {
  return !a || (b && b.at > a.at) ? b : a;
}
