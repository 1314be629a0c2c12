import type { HttpResponseBase } from '@angular/common/http';
import { type Fields, isSameJson } from '../../values/change';
import { type Failure, isGone, type Verdict } from '../delivery/classify-answer';
import { type Answer, type Attempt, initOf } from '../delivery/entry-sender';
import type { OutboxContext } from '../outbox-context';
import type { Body } from '../storage/body';
import type { StoredEntry } from '../storage/format';
import { withNewKey, withoutKey } from '../storage/idempotency-key';
import { bodyOf } from '../storage/response-copy';
import { digitsFor, hasRoundedNumbers } from './exact-numbers';
import type { Traits } from './record-board';
import type { RecordEdit, Snapshot } from './record-channel';
import type { RecordReader } from './record-reader';
import { createWrite, isSameOrigin, plainTag, wrap } from './record-requests';

/** The means of one attempt. */
export interface Exchange extends Attempt {
  /** Whether a refusal of a version that is still current may pass. */
  readonly isConflictTransient: boolean;
  /** Whether an earlier attempt, whose answer never came, may have been applied. */
  readonly mayBeApplied: boolean;
  /** The server has answered a write with an error, and still has the record as it was. */
  onUnapplied(): void;
  send(entry: StoredEntry, body: Body): Promise<Answer>;
  classify(answer: Answer, entry: StoredEntry): Promise<Verdict>;
}

/** The requests of one attempt to deliver an edit. It finds out, and remembers, which kind the server takes. */
export class RecordExchange {
  readonly #traits: Traits;

  constructor(
    private readonly context: OutboxContext,
    private readonly reader: RecordReader,
    private readonly laneKey: string,
    public entry: StoredEntry,
    readonly exchange: Exchange,
  ) {
    this.#traits = context.records.traitsOf(entry.resolvedUrl);
  }

  /** Whether a write on an old version is sure to be refused. */
  checksVersions({ versionField, snapshot }: RecordEdit): boolean {
    return versionField !== undefined || (!!this.#traits.checksTags && !!snapshot?.tag);
  }

  read(shape: RecordEdit): Promise<Snapshot | Failure> {
    const target = { ...this.#readable(), laneKey: this.laneKey, shape };
    return this.reader.read(target, this.exchange, () => initOf(0, this.exchange));
  }

  async create(edit: RecordEdit, fields: Fields): Promise<Verdict> {
    const request = {
      ...this.entry,
      ...this.context.ids.realAddress(edit.createAt!),
      method: 'POST',
    };
    return this.exchange.classify(
      await this.exchange.send(request, bodyWith(wrap(fields, edit))),
      request,
    );
  }

  async write(edit: RecordEdit, traits = this.#traits): Promise<Answer> {
    const { request, fields } = createWrite(this.#addressed(), edit, traits);
    let body = bodyWith(wrap(fields, edit));
    if (hasRoundedNumbers(fields)) {
      const init = (): object => ({ ...initOf(0, this.exchange), responseType: 'text' });
      const answer = await this.reader.get(this.#readable(), this.exchange, init);
      if (!answer.response?.ok) return answer;
      body = {
        ...body,
        digits: digitsFor(fields, edit.snapshot?.value, `${bodyOf(answer.response)}`),
      };
    }
    const answer = await this.exchange.send(request, body);
    const status = answer.response?.status;
    if (status === 412) this.#traits.checksTags = true;
    if (status === 405 || status === 415)
      return (await this.writeAnotherWay(edit, status, traits)) ?? answer;
    return (await this.#writeUnconditionally(edit, request, body, answer)) ?? answer;
  }

  /** Tries what else a server that has refused a write with `status` may want, if there is anything. */
  async writeAnotherWay(
    edit: RecordEdit,
    status: number,
    tried = this.#traits,
  ): Promise<Answer | undefined> {
    const { method, ifMatch } = createWrite(this.entry, edit, tried).request;
    let next: Traits | undefined;
    if (status === 412 && ifMatch && plainTag(ifMatch) !== ifMatch) next = { wantsPlainTags: true };
    if (status === 415 && method === 'PATCH' && !tried.wantsMergePatch)
      next = { wantsMergePatch: true };
    if ((status === 404 || status === 405) && method === 'PUT' && edit.snapshot?.value)
      next = { lacksPut: true };
    if (!next) return undefined;
    const { headers } = this.entry;
    this.entry = {
      ...this.entry,
      headers: withNewKey(headers, headers, this.context.settings.idempotencyKey),
    };
    const answer = await this.write(edit, { ...tried, ...next });
    const isTaken = answer.response && ![404, 405, 412, 415].includes(answer.response.status);
    if (isTaken) Object.assign(this.#traits, next);
    return answer;
  }

  classify(answer: Answer): Promise<Verdict> {
    return this.exchange.classify(answer, { ...this.#addressed(), ifMatch: undefined });
  }

  /** A server may put a new record at another address than the one that it was sent to. */
  async followLocation({ headers, url }: HttpResponseBase): Promise<void> {
    const from = this.entry.resolvedUrl;
    const location = headers.get('Location');
    if (!location) return;
    const name = lastPartOf(new URL(location, url ?? from).href);
    // The app's credentials go only where its own address went, and an interceptor may add a base.
    if (name !== lastPartOf(from)) await this.#moveTo(name);
  }

  /** A write may change the field that the address is made of, as a title does a slug. */
  async followRename({ snapshot, idField }: RecordEdit, result: Snapshot): Promise<void> {
    const name = lastPartOf(this.#addressed().resolvedUrl);
    const fields = Object.keys(snapshot?.value ?? {}).filter(
      (key) => asPart(snapshot!.value![key]) === name,
    );
    const [next, ...others] = new Set(fields.map((key) => asPart(result.value?.[key])));
    if (!next || next === name || others.length) return;
    // Another field may hold the same text by chance.
    if (fields.includes(idField!) || (await this.#isAddressGone())) await this.#moveTo(next);
  }

  async #isAddressGone(): Promise<boolean> {
    const init = (): object => initOf(0, this.exchange);
    const { response } = await this.reader.get(this.#readable(), this.exchange, init);
    return isGone(response?.status);
  }

  #moveTo(name: string): Promise<void> {
    const from = this.entry.resolvedUrl;
    const to = from.replace(/[^/?]+(\/?)(\?.*)?$/, (_, slash, query = '') => name + slash + query);
    return this.context.ids.save({ name: from, from, to });
  }

  /**
   * Another origin may not allow the header that makes a write conditional, which looks like a dead
   * network. If the record can then be read, and is unchanged, the write goes without it.
   */
  async #writeUnconditionally(
    edit: RecordEdit,
    request: StoredEntry,
    body: Body,
    answer: Answer,
  ): Promise<Answer | undefined> {
    const { url } = Object(answer.error);
    const isConditional = request.ifMatch !== undefined || 'If-None-Match' in request.headers;
    if (!isConditional || !url || isSameOrigin(url) || answer.isCutOff) return undefined;
    const snapshot = await this.read(edit);
    if ('state' in snapshot || !isSameVersion(snapshot, edit)) return undefined;
    const headers = Object.entries(request.headers).filter(([name]) => name !== 'If-None-Match');
    return this.exchange.send(
      { ...request, ifMatch: undefined, headers: Object.fromEntries(headers) },
      body,
    );
  }

  #addressed(): StoredEntry {
    return { ...this.entry, ...this.context.ids.realAddress(this.entry) };
  }

  #readable(): StoredEntry {
    const entry = this.#addressed();
    return { ...entry, headers: withoutKey(entry.headers, this.context.settings.idempotencyKey) };
  }
}

export function isSameVersion(
  { tag, value }: Snapshot,
  { snapshot, versionField }: RecordEdit,
): boolean {
  const hasSameTag = versionField !== undefined || tag === snapshot?.tag;
  return hasSameTag && isSameJson(value, snapshot?.value);
}

function bodyWith(value: unknown): Body {
  return { value, size: JSON.stringify(value).length };
}

function lastPartOf(address: string): string {
  return new URL(address).pathname.replace(/\/$/, '').split('/').pop()!;
}

/** An id as it stands in a path. */
function asPart(value: unknown): string | undefined {
  const isId = typeof value === 'string' || typeof value === 'number';
  return isId
    ? new URLSearchParams({ id: `${value}` }).toString().slice(3).replaceAll('+', '%20')
    : undefined;
}
