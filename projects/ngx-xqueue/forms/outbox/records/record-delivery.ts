import { HttpResponse, type HttpResponseBase } from '@angular/common/http';
import { follow, isEmpty, isSameJson, rebase } from '../../values/change';
import { failure, type Failure, type Verdict } from '../delivery/classify-answer';
import { type Answer, type Attempt, initOf } from '../delivery/entry-sender';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import type { Body } from '../storage/body';
import type { CachedEntry } from '../storage/entry-cache';
import type { StoredEntry } from '../storage/format';
import { randomUuid, withNewKey } from '../storage/idempotency-key';
import { isHtml } from '../storage/response-copy';
import { type Plan, planWrite } from './plan-write';
import { newerOf } from './record-board';
import type { RecordEdit, Snapshot } from './record-channel';
import { RecordReader } from './record-reader';
import { createWrite, isSameOrigin, plainTag, snapshotOfWrite } from './record-requests';

/** After this many writes that others came between, the lane backs off. */
const ROUNDS = 4;
/** The statuses by which a server may say that it no longer has what an edit was made on. */
const OUT_OF_DATE = [404, 409, 410, 412, 428];

/** The means of one attempt. */
export interface Exchange extends Attempt {
  /** Whether a refusal of a version that is still current may pass. */
  readonly isConflictTransient: boolean;
  send(entry: StoredEntry, body: Body): Promise<Answer>;
  classify(answer: Answer, entry: StoredEntry): Promise<Verdict>;
}

/**
 * Delivers an edit of a record: writes it, and if the server has moved on, reads, merges and writes
 * again. It needs no editor. Needs an injection context.
 */
export class RecordDelivery {
  readonly #reader: RecordReader;

  constructor(
    private readonly context: OutboxContext,
    private readonly writer: EntryWriter,
  ) {
    this.#reader = new RecordReader(context.records);
  }

  async attempt(item: CachedEntry, stored: StoredEntry, exchange: Exchange): Promise<Verdict> {
    const { records } = this.context;
    let entry = stored;
    let edit = stored.edit!;
    if (edit.intent !== 'remove' && isEmpty(edit)) return this.#finish(item, edit, undefined);
    records.see(edit.snapshot);
    edit = { ...edit, snapshot: newerOf(edit.snapshot, records.lastWritten(item.laneKey)) };

    for (let round = 0; round < ROUNDS; round++) {
      const plan = this.#plan(item, edit);
      let refused: Answer | undefined;
      if (plan.step === 'write') {
        edit = plan.edit;
        entry = await this.#store(item, entry, edit);
        const answer = await this.#write(item, entry, edit, exchange);
        if (!needsReading(answer)) return this.#judge(item, entry, answer, exchange);
        refused = answer;
      } else if (round > 0) {
        return this.#conclude(item, entry, plan);
      }
      const snapshot = await this.#read(item, entry, edit, exchange);
      if ('state' in snapshot) return snapshot;
      if (refused && isSameVersion(snapshot, edit))
        return this.#insist(item, entry, refused, exchange);
      edit = { ...edit, snapshot };
    }
    return failure('waiting', {}, 'The record keeps changing on the server');
  }

  /**
   * Another origin may not allow the header that makes a write conditional, which looks like a dead
   * network. If the record can then be read, and is unchanged, the write goes without it.
   */
  async #write(
    item: CachedEntry,
    entry: StoredEntry,
    edit: RecordEdit,
    exchange: Exchange,
  ): Promise<Answer> {
    const [request, body] = createWrite(entry, edit);
    const answer = await exchange.send(request, body);
    const { url } = Object(answer.error);
    const isConditional = request.ifMatch !== undefined || 'If-None-Match' in request.headers;
    if (!isConditional || !url || isSameOrigin(url) || answer.isCutOff) return answer;
    const snapshot = await this.#read(item, entry, edit, exchange);
    if ('state' in snapshot || !isSameVersion(snapshot, edit)) return answer;
    const headers = Object.entries(request.headers).filter(([name]) => name !== 'If-None-Match');
    return exchange.send(
      { ...request, ifMatch: undefined, headers: Object.fromEntries(headers) },
      body,
    );
  }

  #read(
    { laneKey }: CachedEntry,
    entry: StoredEntry,
    { versionField }: RecordEdit,
    exchange: Exchange,
  ): Promise<Snapshot | Failure> {
    return this.#reader.read({ ...entry, laneKey, versionField }, exchange, initOf(0, exchange));
  }

  #plan({ laneKey }: CachedEntry, edit: RecordEdit): Plan {
    const { records } = this.context;
    return planWrite(edit, records.ownTest(laneKey), records.merges.get(laneKey));
  }

  /** A repeat has to be the same request, and another request needs another key. */
  async #store(item: CachedEntry, entry: StoredEntry, edit: RecordEdit): Promise<StoredEntry> {
    const { cache, settings } = this.context;
    if (isSameJson(edit, entry.edit)) return entry;
    const headers = withNewKey(entry.headers, entry.headers, settings.idempotencyKey);
    await cache.update(item, (current) => ({ entry: { ...current, edit, headers } }));
    return { ...entry, edit, headers };
  }

  async #judge(
    item: CachedEntry,
    entry: StoredEntry,
    answer: Answer,
    exchange: Exchange,
  ): Promise<Verdict> {
    const verdict = await exchange.classify(answer, { ...entry, ifMatch: undefined });
    if (verdict.state !== 'delivered') return verdict;
    const snapshot = snapshotOfWrite(verdict.response, entry.edit!, this.context.records.stamp());
    return this.#finish(item, entry.edit!, snapshot, verdict.response);
  }

  /** Acts on what a fresh reading has shown. */
  async #conclude(item: CachedEntry, entry: StoredEntry, { step, edit }: Plan): Promise<Verdict> {
    if (step === 'done') return this.#finish(item, edit, edit.snapshot);
    await this.#store(item, entry, edit);
    if (step === 'missing') return stop('parked', 404, 'The record has been deleted');
    const status = edit.versionField === undefined ? 412 : 409;
    return stop('conflict', status, 'Someone else has changed the record');
  }

  /** The server has not taken a write, although it has the version that the write named. */
  async #insist(
    item: CachedEntry,
    entry: StoredEntry,
    refused: Answer,
    exchange: Exchange,
  ): Promise<Verdict> {
    const { status, ok } = refused.response!;
    if (ok) {
      const verdict = await exchange.classify(refused, entry);
      const reason = 'The answer is an HTML page, and the record is unchanged';
      return verdict.state === 'delivered' ? failure('waiting', refused, reason) : verdict;
    }
    if (status !== 412) return this.#judge(item, entry, refused, exchange);

    const [request, body] = createWrite(entry, entry.edit!);
    const ifMatch = request.ifMatch && plainTag(request.ifMatch);
    if (ifMatch !== request.ifMatch) {
      const { idempotencyKey } = this.context.settings;
      const headers = withNewKey(request.headers, request.headers, idempotencyKey);
      const answer = await exchange.send({ ...request, id: randomUuid(), ifMatch, headers }, body);
      if (!needsReading(answer)) return this.#judge(item, entry, answer, exchange);
    }
    // Apache does so for a second after each write.
    const state = exchange.isConflictTransient ? 'waiting' : 'parked';
    return failure(state, refused, 'The server refuses the ETag that it gives for the record');
  }

  /** Tells every tab, and puts the edits behind this one on top of what the server now has. */
  async #finish(
    item: CachedEntry,
    edit: RecordEdit,
    snapshot: Snapshot | undefined,
    response: HttpResponseBase = new HttpResponse({ body: snapshot?.value ?? null }),
  ): Promise<Verdict> {
    const { records, cache } = this.context;
    records.post(item.laneKey, { snapshot, written: { id: item.id, edit } });
    if (!snapshot) return { state: 'delivered', response };
    await this.writer.whenStored(() => cache.load());
    for (const later of cache.behind(item)) {
      await cache.update(later, (entry) => ({
        entry: entry.edit ? { ...entry, edit: putOnTop(entry.edit, edit, snapshot) } : entry,
      }));
    }
    return { state: 'delivered', response };
  }
}

/** A page proves no save, but Apache answers one with a page. */
function needsReading({ response }: Answer): boolean {
  return !!response && (OUT_OF_DATE.includes(response.status) || (response.ok && isHtml(response)));
}

function isSameVersion({ tag, value }: Snapshot, { snapshot, versionField }: RecordEdit): boolean {
  const hasSameTag = versionField !== undefined || tag === snapshot?.tag;
  return hasSameTag && isSameJson(value, snapshot?.value);
}

function putOnTop(later: RecordEdit, written: RecordEdit, result: Snapshot): RecordEdit {
  const snapshot = newerOf(result, later.snapshot);
  if (!result.value) return { ...later, snapshot };
  const followed = written.isMerged ? later : follow(later, written, result.value);
  const intent = later.intent === 'create' ? 'update' : later.intent;
  return { ...later, ...rebase(followed, result.value), intent, snapshot };
}

function stop(state: Failure['state'], status: number, message: string): Failure {
  return { state, error: { status, message } };
}
