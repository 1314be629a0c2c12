import { FetchBackend, HttpBackend } from '@angular/common/http';
import { inject } from '@angular/core';
import { defaultVerdict, failure, type Failure } from '../delivery/classify-answer';
import { type Attempt, EntrySender } from '../delivery/entry-sender';
import { isHtml } from '../storage/response-copy';
import type { RecordBoard } from './record-board';
import type { Snapshot } from './record-channel';
import { type Address, createRead, snapshotOfRead } from './record-requests';

export interface RecordAddress extends Address {
  readonly laneKey: string;
  readonly versionField: string | undefined;
}

/** Reads records from their servers, and tells every tab. Needs an injection context. */
export class RecordReader {
  readonly #sender = new EntrySender();
  readonly #isFetch = inject(HttpBackend, { optional: true }) instanceof FetchBackend;

  constructor(private readonly board: RecordBoard) {}

  /** Never rejects. `init` has options for the request. */
  async read(address: RecordAddress, attempt: Attempt, init: object): Promise<Snapshot | Failure> {
    // A write that is answered from now on may be newer than what this reads.
    const at = this.board.stamp();
    const create = (): ReturnType<typeof createRead> => createRead(address, this.#isFetch, init);
    const answer = await this.#sender.exchange(create, 0, attempt);
    const verdict = defaultVerdict(answer, { record: { ...address, method: 'GET' } });
    const isSayingNothing = verdict.state === 'unauthorized' || verdict.state === 'waiting';
    const snapshot = !isSayingNothing && snapshotOfRead(answer.response!, address.versionField, at);
    if (snapshot) {
      this.board.post(address.laneKey, { snapshot });
      return snapshot;
    }
    if (verdict.state !== 'delivered') return verdict;
    // A captive portal passes.
    if (isHtml(verdict.response))
      return failure('waiting', answer, 'The answer is an HTML page, and no record');
    return failure('parked', answer, 'The answer is no JSON object');
  }
}
