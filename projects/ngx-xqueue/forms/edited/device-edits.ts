import { computed, inject } from '@angular/core';
import { BROWSER_OUTBOX } from '../outbox/browser-outbox-token';
import type { Write } from '../outbox/records/record-board';
import type { RecordEdit } from '../outbox/records/record-channel';
import { addressOfLane } from '../outbox/records/record-lane';

/** What this device has done to one record, oldest first. */
export interface RecordHistory {
  saved: readonly Write[];
  readonly unsent: RecordEdit[];
  /** The id of a record that has yet to be created. */
  localId?: string;
}

/** When any list first had a row, or an array of them. A list that opens later has no fresher rows for that. */
const seenAt = new WeakMap<object, number>();

/** The current owner's edits of all records. Needs an injection context. */
export class DeviceEdits {
  readonly #context = inject(BROWSER_OUTBOX)?.channels.context;

  /** By the record's absolute address, with the server's ids. */
  readonly byAddress = computed(() => {
    const histories = new Map<string, RecordHistory>();
    if (!this.#context) return histories;
    const { owner, records, cache, ids } = this.#context;
    const user = owner.current();
    const historyOf = (lane: string): RecordHistory => {
      const address = this.realAddress(addressOfLane(lane));
      const history = histories.get(address) ?? { saved: [], unsent: [] };
      histories.set(address, history);
      return history;
    };
    for (const [laneKey, saved] of records.writes()) {
      const [author, lane] = JSON.parse(laneKey);
      if (author === user) historyOf(lane).saved = saved;
    }
    for (const { edit, entry, creates } of cache.itemsFor(user)) {
      // A new record has no other row by which its editor could be opened again.
      if (!edit || (entry.state === 'parked' && edit.intent !== 'create')) continue;
      const history = historyOf(entry.lane!);
      if (history.saved.some(({ id }) => id === entry.id)) continue;
      history.unsent.push(ids.substitute(edit));
      history.localId ??= creates;
    }
    return histories;
  });

  /** Reactive. */
  realAddress(resolvedUrl: string): string {
    return (
      this.#context?.ids.realAddress({ url: resolvedUrl, resolvedUrl }).resolvedUrl ?? resolvedUrl
    );
  }

  /** Reactive. */
  substitute<T>(data: T): T {
    return this.#context ? this.#context.ids.substitute(data) : data;
  }

  /** A time that orders the loading of rows among the writes. */
  now(): number {
    return this.#context?.records.stamp() ?? 0;
  }

  firstSeen(loaded: object, now: number): number {
    const at = seenAt.get(loaded) ?? now;
    seenAt.set(loaded, at);
    return at;
  }
}
