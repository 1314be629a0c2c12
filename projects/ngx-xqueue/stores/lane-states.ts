import type { StoreContext } from '../queue/limits/queue-store';
import type { RateLimit } from '../queue/limits/rate-limit';
import { LossDetector } from './loss-detector';
import type { StoreAnswer, StoreBackend, StoreRequest } from './store';

/** What a queue tells and asks a lane's state. */
export type LaneNews = Omit<StoreRequest, 'limits' | 'hold'>;

/** What a queue remembers of one lane's shared state. */
interface LaneRecord {
  readonly lossDetector: LossDetector;
  /** After a loss, the lane starts nothing until this time on the queue's clock. */
  heldUntil: number;
}

/** The shared states that keep `perLane.rateLimit`, one for each lane. */
export class LaneStates {
  readonly #queue: StoreContext;
  readonly #backend: StoreBackend;
  readonly #limits: readonly RateLimit[];
  /** By lane, the least recently used first. */
  readonly #records = new Map<string, LaneRecord>();

  constructor(queue: StoreContext, backend: StoreBackend, limits: readonly RateLimit[]) {
    this.#queue = queue;
    this.#backend = backend;
    this.#limits = limits;
  }

  /** One exchange with a lane's state, or two if that state was lost and the lane has to wait. */
  async exchange(lane: string, news: LaneNews): Promise<StoreAnswer> {
    const { answer, beganHold } = await this.#send(lane, news);
    if (!beganHold) return answer;
    // A grant from the empty state is void. Asking again tells the store of the hold.
    const { client, ask } = news;
    const again = await this.#send(lane, { client, ask, land: [], release: ask ? [ask.id] : [] });
    return again.answer;
  }

  async #send(lane: string, news: LaneNews): Promise<{ answer: StoreAnswer; beganHold: boolean }> {
    const { clock, options } = this.#queue;
    const limits = this.#limits;
    const sentAt = clock.now();
    // The hold goes with every request, since the one that first carried it may have failed.
    const hold = Math.max(0, (this.#records.get(lane)?.heldUntil ?? sentAt) - sentAt);
    const name = `${options.name}/lane/${lane}`;
    const answer = await this.#backend.exchange(name, { ...news, limits, hold });

    const record = this.#touch(lane);
    const wait = record.lossDetector.check(answer, sentAt, limits);
    if (wait) record.heldUntil = clock.now() + wait;
    this.#forgetExpired();
    return { answer, beganHold: wait > 0 };
  }

  /** The lane's record, moved to the end of the line. */
  #touch(lane: string): LaneRecord {
    const record = this.#records.get(lane) ?? {
      lossDetector: new LossDetector(this.#queue, lane),
      heldUntil: -Infinity,
    };
    this.#records.delete(lane);
    this.#records.set(lane, record);
    return record;
  }

  #forgetExpired(): void {
    const now = this.#queue.clock.now();
    for (const [lane, { lossDetector, heldUntil }] of this.#records) {
      if (Math.max(lossDetector.countsUntil, heldUntil) > now) return;
      this.#records.delete(lane);
    }
  }
}
