import { HttpResponse, type HttpResponseBase } from '@angular/common/http';
import { follow, isEmpty, isSameJson, rebase } from '../../values/change';
import { failure, type Failure, type Verdict } from '../delivery/classify-answer';
import type { Answer } from '../delivery/entry-sender';
import { createdId, NO_ID, withoutOwnId } from '../delivery/local-ids';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import type { CachedEntry } from '../storage/entry-cache';
import type { StoredEntry } from '../storage/format';
import { withNewKey } from '../storage/idempotency-key';
import { isHtml } from '../storage/response-copy';
import { MISFIT, type Plan, planWrite, withSnapshot } from './plan-write';
import { newerOf } from './record-board';
import type { RecordEdit, Snapshot } from './record-channel';
import { type Exchange, isSameVersion, RecordExchange } from './record-exchange';
import { RecordReader } from './record-reader';
import { fieldsOfCreation, ignoredFields, recordIn, snapshotOfWrite } from './record-requests';

/** After this many writes that others came between, the lane backs off. */
const ROUNDS = 5;
/** The statuses by which a server may say that it no longer has what an edit was made on. */
const OUT_OF_DATE = [404, 409, 410, 412, 428, 500];

/**
 * Delivers an edit of a record. Unless the server is known to check versions, and whenever it has
 * moved on, it reads and merges first. It needs no editor. Needs an injection context.
 */
export class RecordDelivery {
  readonly #reader: RecordReader;

  constructor(
    private readonly context: OutboxContext,
    private readonly writer: EntryWriter,
  ) {
    this.#reader = new RecordReader(context);
  }

  async attempt(item: CachedEntry, stored: StoredEntry, exchange: Exchange): Promise<Verdict> {
    const { records, ids } = this.context;
    const server = new RecordExchange(this.context, this.#reader, item.laneKey, stored, exchange);
    let edit = this.#upToDate(item, stored);
    if (edit.intent !== 'remove' && isEmpty(edit)) return this.#finish(item, edit, undefined);
    if (stored.creates && ids.idOf(stored.creates) === undefined)
      return this.#create(item, stored.creates, edit, server);

    let { mayBeApplied } = exchange;
    for (let round = 0; round < ROUNDS; round++) {
      const plan = planWrite(edit, mayBeApplied, records.merges.get(item.laneKey));
      let refused: Answer | undefined;
      if (plan.step === 'write' && (round > 0 || server.checksVersions(edit))) {
        edit = plan.edit;
        await this.#store(item, edit, server);
        const answer = await server.write(edit);
        if (!needsReading(answer)) return this.#judge(item, edit, answer, server);
        mayBeApplied ||= answer.response!.ok || answer.response!.status === 500;
        refused = answer;
      } else if (round > 0) {
        return this.#conclude(item, plan, server);
      }
      const snapshot = await server.read(edit);
      if ('state' in snapshot) return snapshot;
      if (refused && isSameVersion(snapshot, edit))
        return this.#insist(item, edit, refused, server);
      edit = withSnapshot(edit, snapshot);
    }
    return failure('waiting', {}, 'The record keeps changing on the server');
  }

  /** The edit, after the writes of this device that have ended since it was made, and with the server's ids. */
  #upToDate({ laneKey }: CachedEntry, { edit: stored, creates }: StoredEntry): RecordEdit {
    const { records, ids } = this.context;
    const mine = withoutOwnId(stored!.mine, creates);
    let edit = ids.substitute({ ...stored!, mine });
    records.see(edit.snapshot);
    for (const write of records.writes().get(laneKey) ?? []) {
      if (write.snapshot.at > (edit.snapshot?.at ?? -1))
        edit = putOnTop(edit, write.edit, write.snapshot);
    }
    if (!creates || ids.idOf(creates) === undefined) return edit;
    const intent = edit.intent === 'create' ? 'update' : edit.intent;
    return { ...edit, intent, snapshot: edit.snapshot?.value && edit.snapshot };
  }

  async #create(
    item: CachedEntry,
    name: string,
    edit: RecordEdit,
    server: RecordExchange,
  ): Promise<Verdict> {
    const { records, ids } = this.context;
    if (edit.intent === 'remove') {
      await ids.save({ name });
      return this.#finish(item, edit, { at: records.stamp() });
    }
    const verdict = await server.create(edit, fieldsOfCreation(edit));
    if (verdict.state !== 'delivered') return verdict;
    const { response } = verdict;
    const id = createdId(response, edit.idField, recordIn(response, edit) ?? null);
    if (id === undefined) return failure('unconfirmed', verdict, NO_ID);
    await ids.save({ name, id, from: server.entry.resolvedUrl });
    const snapshot = snapshotOfWrite(response, edit, records.stamp());
    const value = { ...snapshot.value, [edit.idField ?? 'id']: id };
    // The tag of a POST's answer may be the collection's.
    return this.#finish(item, edit, { ...snapshot, value, isVersionUnknown: true }, response);
  }

  /** A repeat has to be the same request, and another request needs another key. */
  async #store(item: CachedEntry, edit: RecordEdit, server: RecordExchange): Promise<void> {
    const { cache, settings } = this.context;
    const { entry } = server;
    const essence = (of: RecordEdit): unknown => ({ ...of, snapshot: { ...of.snapshot, at: 0 } });
    if (isSameJson(essence(edit), essence(entry.edit!))) return;
    const headers = withNewKey(entry.headers, entry.headers, settings.idempotencyKey);
    await cache.update(item, (current) => ({ entry: { ...current, edit, headers } }));
    server.entry = { ...entry, edit, headers };
  }

  async #judge(
    item: CachedEntry,
    edit: RecordEdit,
    answer: Answer,
    server: RecordExchange,
  ): Promise<Verdict> {
    const verdict = await server.classify(answer);
    if (verdict.state !== 'delivered') return verdict;
    const snapshot = snapshotOfWrite(verdict.response, edit, this.context.records.stamp());
    const ignored = edit.snapshot?.value ? ignoredFields(edit, snapshot) : [];
    if (ignored.length)
      return failure(
        'parked',
        answer,
        `The server has kept its old value of ${ignored.join(', ')}`,
      );
    if (!edit.snapshot?.value) await server.followLocation(verdict.response);
    else await server.followRename(edit, snapshot);
    return this.#finish(item, edit, snapshot, verdict.response);
  }

  /** Acts on what a fresh reading has shown. */
  async #conclude(
    item: CachedEntry,
    { step, edit }: Plan,
    server: RecordExchange,
  ): Promise<Verdict> {
    if (step === 'done') return this.#finish(item, edit, edit.snapshot);
    if (step === 'misfit') return stop('parked', 0, MISFIT);
    await this.#store(item, edit, server);
    if (step === 'missing') return stop('parked', 404, 'The record has been deleted');
    return stop(
      'conflict',
      edit.versionField === undefined ? 412 : 409,
      'Someone else has changed the record',
    );
  }

  /** The server has not taken a write, although it has the version that the write named. */
  async #insist(
    item: CachedEntry,
    edit: RecordEdit,
    refused: Answer,
    server: RecordExchange,
  ): Promise<Verdict> {
    const { status, ok } = refused.response!;
    if (ok) {
      const verdict = await server.classify(refused);
      const reason = 'The answer is an HTML page, and the record is unchanged';
      return verdict.state === 'delivered' ? failure('waiting', refused, reason) : verdict;
    }
    if (status === 500) server.exchange.onUnapplied();
    const answer = (await server.writeAnotherWay(edit, status)) ?? refused;
    if (answer.response?.status !== 412) return this.#judge(item, edit, answer, server);
    // Apache does so for a second after each write.
    const state = server.exchange.isConflictTransient ? 'waiting' : 'parked';
    return failure(state, refused, 'The server refuses the ETag that it gives for the record');
  }

  /** Tells every tab, and puts the edits behind this one on top of what the server now has. */
  async #finish(
    item: CachedEntry,
    edit: RecordEdit,
    snapshot: Snapshot | undefined,
    response: HttpResponseBase = new HttpResponse({ body: snapshot?.value ?? null }),
  ): Promise<Verdict> {
    const { records, cache, ids } = this.context;
    records.post(item.laneKey, { snapshot, written: { id: item.id, edit } });
    if (!snapshot) return { state: 'delivered', response };
    await this.writer.whenStored(() => cache.load());
    for (const later of cache.behind(item)) {
      await cache.update(later, (entry) => ({
        entry: entry.edit
          ? { ...entry, edit: putOnTop(ids.substitute(entry.edit), edit, snapshot) }
          : entry,
      }));
    }
    return { state: 'delivered', response };
  }
}

/** A page proves no save, but Apache answers one with a page. */
function needsReading({ response }: Answer): boolean {
  return !!response && (OUT_OF_DATE.includes(response.status) || (response.ok && isHtml(response)));
}

function putOnTop(edit: RecordEdit, written: RecordEdit, result: Snapshot): RecordEdit {
  const read = newerOf(edit.snapshot, written.snapshot);
  const later = read ? withSnapshot(edit, read) : edit;
  const snapshot = newerOf(result, later.snapshot);
  if (!result.value) return { ...later, snapshot };
  const followed = written.isMerged ? later : follow(later, written, result.value);
  const intent = later.intent === 'create' ? 'update' : later.intent;
  return { ...later, ...rebase(followed, result.value), intent, snapshot };
}

function stop(state: Failure['state'], status: number, message: string): Failure {
  return { state, error: { status, message } };
}
