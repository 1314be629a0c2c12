import { CancelError } from '../../../util/errors';
import { allowedSilence } from '../delivery/upload-watch';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import { captureBody } from '../storage/body';
import { checkUrl, createEntry } from '../storage/create-entry';
import type { Removal } from '../storage/entry-cache';
import { isReadable, laneKeyOf } from '../storage/format';
import type { PendingEdit, RecordChannel, RecordListener, RecordTerms } from './record-channel';
import { RecordReader } from './record-reader';

interface OpenChannel {
  laneKey(): string;
  readonly listener: RecordListener;
}

/** Connects the editors of records to the outbox. Needs an injection context. */
export class RecordChannels {
  readonly #open = new Set<OpenChannel>();
  readonly #reader: RecordReader;

  constructor(
    private readonly context: OutboxContext,
    private readonly writer: EntryWriter,
  ) {
    this.#reader = new RecordReader(context.records);
    context.records.listen((laneKey, news) => {
      for (const { listener } of this.#openOn(laneKey)) listener.heard(news);
    });
  }

  /** Throws a `TypeError` for a bad URL. */
  open({ url, author, versionField, merge }: RecordTerms, listener: RecordListener): RecordChannel {
    const { owner, records, settings } = this.context;
    const address = checkUrl(url);
    const lane = `record ${address.resolvedUrl}`;
    const laneKey = (): string => laneKeyOf(author.id, lane);
    const channel: OpenChannel = { laneKey, listener };
    const beforeSend = (): void => {
      if (!owner.canSendAs(author.id)) throw new CancelError('ngx-xqueue: the user has changed');
    };
    this.#open.add(channel);
    return {
      lane,
      keyFor: (id) => `${settings.name} draft ${laneKeyOf(id, lane)}`,
      isOwn: (path, value) => records.ownTest(laneKey())(path, value),
      read: async (signal) => {
        if (merge) records.merges.set(laneKey(), merge);
        const target = { ...address, laneKey: laneKey(), versionField };
        const attempt = { signal, cutOffs: 0, beforeSend };
        const result = await this.#reader.read(target, attempt, { timeout: allowedSilence(0, 0) });
        return 'state' in result ? result : undefined;
      },
      pending: () => this.#pending(laneKey()),
      add: (edit) => {
        const method = edit.intent === 'remove' ? 'DELETE' : edit.method;
        captureBody(edit.mine, settings.maxEntrySize);
        const entry = {
          ...createEntry({ method, url, lane, repeatable: true }, author.id, settings),
          ...address,
        };
        const stored = this.writer.write({ ...entry, edit }, { kind: 'none' }, author);
        return { id: entry.id, stored };
      },
      close: () => {
        this.#open.delete(channel);
        void this.writer.whenStored(() => this.laneChanged(laneKey()));
      },
    };
  }

  laneChanged(laneKey: string): void {
    const { cache, records } = this.context;
    if (!this.#open.size && !records.merges.size) return;
    const open = this.#openOn(laneKey);
    for (const { listener } of open) listener.entriesChanged();
    if (!open.length && !cache.first(laneKey)) records.merges.delete(laneKey);
  }

  entryLeft(id: string, removal: Removal): void {
    const foldedInto = removal.status === 'replaced' ? removal.by : undefined;
    for (const { listener } of this.#open) listener.entryLeft(id, foldedInto);
  }

  #openOn(laneKey: string): OpenChannel[] {
    return [...this.#open].filter((channel) => channel.laneKey() === laneKey);
  }

  /** Read in one transaction, since another tab may be folding one entry into the next. */
  async #pending(laneKey: string): Promise<PendingEdit[]> {
    const { cache, database, records } = this.context;
    this.writer.adoptRescued();
    if (!cache.hasLoaded()) await cache.load();
    this.writer.claimOwnerless();
    const before = await this.writer.whenStored(() => cache.keyBefore(laneKey));
    const entries = (await database.recordsAfter(before)).filter(isReadable);
    const own = entries.filter(({ owner, lane }) => laneKeyOf(owner, lane) === laneKey);
    return own.flatMap(({ id, edit, refusal, isConflict }) => {
      records.see(edit?.snapshot);
      return edit ? [{ id, edit, isConflict: !!refusal && !!isConflict }] : [];
    });
  }
}
