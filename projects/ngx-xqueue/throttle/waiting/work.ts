import type { Scope } from '../../queue/port/job-ref';
import type { Endpoint } from '../feedback/endpoint';
import { isAcceptance, type ServerFeedback } from '../feedback/read-feedback';
import type { Server } from '../feedback/server';
import type { Call } from '../request/call';
import type { Batch } from './batches';

/** A loop that has gone on for more ticks than this may go on for any number. */
const FEW_TICKS = 6;

/** Work that goes untried for this long, while other work is accepted, is waiting in line. */
const NO_TURN = 20_000;

/** How one batch, or one lone request, has fared at one server. */
export class Work {
  /** How many are in the queue, and how many in flight. */
  open = 0;
  inFlight = 0;
  /** How many have had an answer that is no refusal, and when the last that was a success came. */
  answered = 0;
  acceptedAt = -Infinity;
  /** How many have been sent, and how many had been before the last of them that was accepted. */
  sent = 0;
  lastAccepted = 0;
  /** How many were refused although they went after its time was up. */
  lateRefusals = 0;
  /** Whether a refusal of its own has been put down to a limit. */
  metLimit = false;
  /** Whether it has given up. Later members are then sent once each, until one is accepted. */
  hasEnded = false;
  /** Whether the queue is to be woken once all of it has been made. */
  awaitsCount = false;
  readonly #batch: Batch;
  #dueAt: number;
  #scopes: Map<Endpoint, Scope> | undefined;

  constructor(
    batch: Batch,
    public startedAt: number,
  ) {
    this.#batch = batch;
    this.#dueAt = startedAt;
  }

  static of({ member: { batch } }: Call, server: Server, madeAt: number): Work {
    batch.works ??= new WeakMap();
    const work = (batch.works.get(server) as Work | undefined) ?? new Work(batch, madeAt);
    batch.works.set(server, work);
    return work;
  }

  get wasAccepted(): boolean {
    return this.acceptedAt > -Infinity;
  }

  /** Whether it is a batch of which the server has accepted a part, or still may. */
  get hasHope(): boolean {
    return this.#batch.size > 1 && (this.wasAccepted || this.inFlight > 0);
  }

  get hasUnsent(): boolean {
    return this.sent < this.#batch.size;
  }

  get isLongLoop(): boolean {
    return this.#batch.ticks > FEW_TICKS;
  }

  /** How many are known to come after the one that goes next. */
  get behind(): number {
    return Math.max(0, this.#batch.size - this.answered - this.inFlight - 1);
  }

  /** The scope of its members that wait alike for this endpoint. */
  scopeAt(endpoint: Endpoint, rank: number): Scope {
    this.#scopes ??= new Map();
    const scope = this.#scopes.get(endpoint) ?? { rank };
    this.#scopes.set(endpoint, scope);
    return scope;
  }

  /** Time in which it had no turn, while the server accepted other work, does not count against it. */
  onRefused(wait: number, othersAcceptedAt: number, now: number): void {
    if (othersAcceptedAt > this.#dueAt + NO_TURN) this.startedAt = othersAcceptedAt;
    this.#dueAt = now + wait;
  }

  onEnded(feedback: ServerFeedback | undefined, number: number, now: number): void {
    this.inFlight--;
    this.answered += +!feedback?.isThrottled;
    if (!isAcceptance(feedback)) return;
    this.acceptedAt = now;
    this.lastAccepted = Math.max(this.lastAccepted, number);
    this.lateRefusals = 0;
    this.hasEnded = false;
  }
}
