import { signal, untracked } from '@angular/core';
import { listen } from '../../../angular/listen';
import { localKeysAfter, readLocalJson } from '../../../browser/local-storage';
import { CancelError } from '../../../util/errors';
import { localIdsIn } from '../../values/local-id';
import { allowedSilence } from '../delivery/upload-watch';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import { captureBody } from '../storage/body';
import { asGiven, checkHeaders, checkUrl, createEntry, resolveUrl } from '../storage/create-entry';
import type { Removal } from '../storage/removal';
import { isReadable, laneKeyOf } from '../storage/format';
import { isHtml } from '../storage/response-copy';
import type { PendingEdit, RecordChannel, RecordListener, RecordTerms } from './record-channel';
import { addressOfLane, draftPrefix, laneOfAddress } from './record-lane';
import { RecordReader } from './record-reader';

interface OpenChannel {
  laneKey(): string;
  readonly listener: RecordListener;
}

/** Connects the editors of records, and lists of them, to the outbox. Needs an injection context. */
export class RecordChannels {
  readonly #open = new Set<OpenChannel>();
  readonly #reader: RecordReader;
  readonly #draftRevision = signal(0);

  constructor(
    readonly context: OutboxContext,
    private readonly writer: EntryWriter,
  ) {
    this.#reader = new RecordReader(context);
    context.records.listen((laneKey, news) => {
      for (const { listener } of this.#openOn(laneKey)) listener.heard(news);
    });
    listen(window, 'storage', () => this.#noteDraft());
  }

  /** Throws a `TypeError` for a bad URL or header. */
  open(terms: RecordTerms, listener: RecordListener): RecordChannel {
    const { owner, records, settings, ids } = this.context;
    const { url, author, merge, createAt } = terms;
    const headers = checkHeaders(terms.headers);
    const given = checkUrl(url);
    const first = ids.firstAddress(given.resolvedUrl);
    // The lane is that of its first address, and the entry keeps the app's own form of that if it can.
    const address = {
      url: first === given.resolvedUrl ? url : asGiven(first, url),
      resolvedUrl: first,
    };
    const lane = laneOfAddress(first);
    const laneKey = (): string => laneKeyOf(author.id, lane);
    const creates = createAt === undefined ? undefined : ownIdOf(first, createAt);
    const shape = { ...terms.shape, createAt: creates ? checkUrl(createAt!) : undefined };
    const isLocal = (): boolean => !!creates && untracked(() => ids.idOf(creates)) === undefined;
    const channel: OpenChannel = { laneKey, listener };
    const beforeSend = (): void => {
      if (!owner.canSendAs(author.id)) throw new CancelError('ngx-xqueue: the user has changed');
    };
    // Another record may have taken the address that this one has left.
    let mayBeReused = given.resolvedUrl === first;
    this.#open.add(channel);
    return {
      lane,
      shape,
      isLocal,
      isAt: (other) => ids.firstAddress(resolveUrl(other)?.href ?? other) === first,
      keyFor: (id) => draftPrefix(settings.name) + laneKeyOf(id, lane),
      substitute: (data) => ids.substitute(data),
      noteDraft: () => this.#noteDraft(),
      read: async (signal) => {
        if (merge) records.merges.set(laneKey(), merge);
        if (isLocal()) return void listener.heard({ snapshot: { at: 0 } });
        const target = { ...address, headers, laneKey: laneKey(), shape };
        const init = (): object => ({ timeout: allowedSilence(0, 0) });
        const attempt = { signal, cutOffs: 0, beforeSend };
        mayBeReused &&= ids.hasMoved(first);
        if (mayBeReused && this.#isLoneEditor(laneKey())) {
          const { response } = await this.#reader.get(target, attempt, init);
          mayBeReused = !response;
          if (response?.ok && !isHtml(response)) await ids.save({ name: first, from: first });
        }
        const result = await this.#reader.read(target, attempt, init);
        return 'state' in result ? result : undefined;
      },
      pending: () => this.#pending(laneKey()),
      add: (edit) => {
        const creation = isLocal() && {
          creates,
          repeatable: edit.intent === 'remove' || undefined,
        };
        const writing = creation ? 'POST' : edit.method;
        const method = edit.intent === 'remove' ? 'DELETE' : writing;
        captureBody(edit.mine, settings.maxEntrySize);
        const request = { method, url, lane, headers, repeatable: true, ...creation } as const;
        const entry = { ...createEntry(request, author.id, settings), ...address };
        const stored = this.writer.write({ ...entry, edit }, { kind: 'none' }, author);
        return { id: entry.id, stored };
      },
      close: () => {
        this.#open.delete(channel);
        void this.writer.whenStored(() => this.laneChanged(laneKey()));
      },
    };
  }

  /** The addresses of the current owner's drafts. Reactive. */
  drafts(): string[] {
    const { settings, owner, ids } = this.context;
    const prefix = draftPrefix(settings.name) + laneKeyOf(owner.current(), '').slice(0, -2);
    this.#draftRevision();
    return localKeysAfter(prefix)
      .map((rest) => {
        const address = addressOfLane(JSON.parse(`"${rest.slice(0, -1)}`));
        const { url = address } = Object(readLocalJson(prefix + rest));
        return ids.realAddress({ url, resolvedUrl: address }).url;
      })
      .sort();
  }

  idsChanged(): void {
    for (const { listener } of this.#open) listener.idsChanged();
  }

  laneChanged(laneKey: string): void {
    const { cache, records } = this.context;
    if (!this.#open.size && !records.merges.size) return;
    const open = this.#openOn(laneKey);
    for (const { listener } of open) listener.entriesChanged();
    if (!open.length && !cache.first(laneKey)) records.merges.delete(laneKey);
  }

  entryLeft(id: string, removal: Removal): void {
    for (const { listener } of this.#open) listener.entryLeft(id, removal);
  }

  #noteDraft(): void {
    untracked(() => this.#draftRevision.update((revision) => revision + 1));
  }

  /** Whether this tab has nothing else that belongs to the lane's record. */
  #isLoneEditor(laneKey: string): boolean {
    return this.#openOn(laneKey).length === 1 && !this.context.cache.first(laneKey);
  }

  #openOn(laneKey: string): OpenChannel[] {
    return [...this.#open].filter((channel) => channel.laneKey() === laneKey);
  }

  /** Read in one transaction, since another tab may be folding one entry into the next. */
  async #pending(laneKey: string): Promise<PendingEdit[]> {
    const { cache, database, records, ids } = this.context;
    this.writer.adoptRescued();
    if (!cache.hasLoaded()) await cache.load();
    this.writer.claimOwnerless();
    const before = await this.writer.whenStored(() => cache.keyBefore(laneKey));
    const entries = (await database.recordsAfter(before)).filter(isReadable);
    const own = entries.filter(({ owner, lane }) => laneKeyOf(owner, lane) === laneKey);
    return own.flatMap(({ id, edit, refusal, isConflict }) => {
      records.see(edit?.snapshot);
      return edit
        ? [{ id, edit: ids.substitute(edit), isConflict: !!refusal && !!isConflict }]
        : [];
    });
  }
}

/** The record's own local id. Those that `createAt` has too are its parents'. */
function ownIdOf(address: string, createAt: string): string | undefined {
  return localIdsIn(address)
    .filter((id) => !createAt.includes(id))
    .at(-1);
}
