import { FetchBackend, HttpBackend, HttpHeaders, HttpRequest } from '@angular/common/http';
import { inject } from '@angular/core';
import { localIdsIn } from '../../values/local-id';
import { defaultVerdict, failure, type Failure } from '../delivery/classify-answer';
import { type Answer, type Attempt, EntrySender } from '../delivery/entry-sender';
import type { OutboxContext } from '../outbox-context';
import { urlOf } from '../storage/create-entry';
import type { Address } from '../storage/address';
import type { StoredEntry } from '../storage/format';
import { isHtml } from '../storage/response-copy';
import type { Traits } from './record-board';
import type { RecordShape, Snapshot } from './record-channel';
import { isSameOrigin, snapshotOfRead, withQuery } from './record-requests';

/** The statuses by which a server refuses a query that it does not know. */
const BAD_QUERY = [400, 403, 422];

export interface RecordTarget extends Address, Pick<StoredEntry, 'headers'> {
  readonly laneKey: string;
  readonly shape: RecordShape;
}

/** Reads records from their servers, and tells every tab. Needs an injection context. */
export class RecordReader {
  readonly #sender = new EntrySender();
  readonly #isFetch = inject(HttpBackend, { optional: true }) instanceof FetchBackend;

  constructor(private readonly context: Pick<OutboxContext, 'records' | 'ids' | 'sandbox'>) {}

  /** Never rejects. `init` makes the options for a request. */
  async read(
    target: RecordTarget,
    attempt: Attempt,
    init: () => object,
  ): Promise<Snapshot | Failure> {
    const { records, ids } = this.context;
    const address = ids.realAddress(target);
    const [unknown] = localIdsIn(address.url);
    if (unknown)
      return failure(
        'waiting',
        {},
        `Its address holds the local id ${unknown}. To create it, give createAt`,
      );
    // A write that is answered from now on may be newer than what this reads.
    const at = records.stamp();
    const answer = await this.get({ ...target, ...address }, attempt, init);
    const verdict = defaultVerdict(answer, { record: { ...address, method: 'GET' } });
    const isSayingNothing = verdict.state === 'unauthorized' || verdict.state === 'waiting';
    const snapshot = !isSayingNothing && snapshotOfRead(answer.response!, target.shape, at);
    if (snapshot) {
      records.post(target.laneKey, { snapshot });
      return snapshot;
    }
    if (verdict.state !== 'delivered') return verdict;
    // A captive portal passes.
    if (isHtml(verdict.response))
      return failure('waiting', answer, 'The answer is an HTML page, and no record');
    const place = target.shape.envelope?.answer;
    return failure(
      'parked',
      answer,
      place
        ? `The answer has no JSON object in its envelope "${place}"`
        : 'The answer is no JSON object',
    );
  }

  /**
   * A GET that no cache answers without asking the server. XHR needs a header for that, which another
   * origin may not allow, or else a query, which a strict server may refuse.
   */
  async get(
    target: Omit<RecordTarget, 'laneKey' | 'shape'>,
    attempt: Attempt,
    init: () => object,
  ): Promise<Answer> {
    const send = (way: Traits['freshness']): Promise<Answer> => {
      const address =
        way === 'query' ? withQuery(target, `_=${this.context.records.stamp()}`) : target;
      const headers = new HttpHeaders({
        ...target.headers,
        ...(way === 'header' && { 'Cache-Control': 'no-cache' }),
      });
      const options = {
        ...init(),
        headers,
        cache: this.#isFetch ? ('no-cache' as const) : undefined,
        transferCache: false,
      };
      return this.#sender.exchange(
        () => new HttpRequest('GET', urlOf(address), options),
        0,
        attempt,
      );
    };
    if (this.#isFetch || this.context.sandbox) return send('none');
    const traits = this.context.records.traitsOf(target.resolvedUrl);
    if (traits.freshness) return send(traits.freshness);
    const ways = isSameOrigin(target.resolvedUrl)
      ? (['header', 'query'] as const)
      : (['query', 'header'] as const);
    for (const way of ways) {
      const answer = await send(way);
      const { url } = Object(answer.error);
      const mayBeRefused =
        way === 'query'
          ? BAD_QUERY.includes(answer.response?.status ?? 0)
          : url && !isSameOrigin(url);
      if (answer.response?.ok) traits.freshness = way;
      if (!mayBeRefused) return answer;
    }
    return send('none');
  }
}
