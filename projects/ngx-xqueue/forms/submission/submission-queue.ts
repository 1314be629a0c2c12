import { DestroyRef, inject, Injectable } from '@angular/core';
import { QueueBinding } from '../../angular/binding/queue-binding';
import type { Owner } from '../../angular/owner/owner';
import { PAGE } from '../../angular/page-token';
import type { RetryOptions } from '../../queue/task/task';
import type { Ending, Sending } from './sending';

/** Why a job was taken out of the queue, where its sending has not ended by that. */
const WITHDRAWN = Symbol('withdrawn');
/** Why an attempt was not made: it would have gone out as someone other than its author. */
const NOT_ALLOWED = Symbol('not allowed');

/** The one queue of all submissions. It belongs to the app, so that it outlives any component. */
@Injectable({ providedIn: 'root' })
export class SubmissionQueue {
  readonly #app = inject(DestroyRef);
  // The app's defaults are left out: a timeout would fail submissions, and a retry double them.
  readonly #queue = new QueueBinding({ name: 'submissions' }, {}).queue;
  readonly #port = this.#queue.ɵport;
  readonly #page = inject(PAGE);
  /** The sendings that have not ended, in order, for each lane that has any. */
  readonly #lanes = new Map<string, Set<Sending>>();
  readonly #haltedLanes = new Set<string>();
  /** Those that wait for their author. They have no job, so they hold up nobody else's values. */
  readonly #setAside = new Set<Sending>();
  readonly #followedOwners = new WeakSet<Owner>();

  constructor() {
    this.#app.onDestroy(this.#page.onExit(() => this.handOverToOutbox()));
    this.#app.onDestroy(() => {
      for (const laneKey of this.#haltedLanes) this.resume(laneKey);
      for (const sending of this.#setAside) this.#end(sending, { status: 'canceled' });
    });
  }

  /** Puts `sending` at the end of its lane. */
  add(sending: Sending): void {
    const laneKey = laneKeyOf(sending);
    this.#follow(sending.submitted.issuer.owner);
    // What has waited for its author is older.
    this.#readmit();
    this.#lanes.set(laneKey, (this.#lanes.get(laneKey) ?? new Set<Sending>()).add(sending));
    this.#page.setHasWork(this, true);
    if (this.#app.destroyed) this.#end(sending, { status: 'canceled' });
    else if (!this.#haltedLanes.has(laneKey)) this.#submit(sending);
  }

  /** Ends a sending, and aborts its attempt if it has one in flight. */
  withdraw(sending: Sending, ending: Ending): void {
    const { job } = sending;
    this.#end(sending, ending);
    if (job) this.#port.cancel([job], WITHDRAWN);
  }

  /** Starts nothing of the lane until `resume`. Its jobs leave the queue, so the app can be stable. */
  halt(laneKey: string): void {
    this.#haltedLanes.add(laneKey);
    this.#cancelJobs(this.#sendingsIn(laneKey));
  }

  /** Ends a halt. `first` goes ahead of the sendings that have waited. */
  resume(laneKey: string, first?: Sending): void {
    if (first) this.#lanes.set(laneKey, new Set([first, ...this.#sendingsIn(laneKey)]));
    this.#haltedLanes.delete(laneKey);
    this.#requeue(laneKey);
  }

  /** Whether a value of the lane waits for its turn. */
  hasWaiting(laneKey: string): boolean {
    return this.#sendingsIn(laneKey).some(({ submitted }) => submitted.state === 'waiting');
  }

  /**
   * Writes the waiting values that have only writes to the outbox ahead of them. The page may be
   * gone before those end, and the outbox keeps the order by itself.
   */
  handOverToOutbox(): void {
    for (const [laneKey, sendings] of this.#lanes) {
      if (this.#haltedLanes.has(laneKey)) continue;
      let previous: Sending | undefined;
      for (const sending of sendings) {
        if (previous && sending.writeEarly()) previous.isFinal = true;
        if (sending.keepsOrder) previous = sending;
        else if (!this.#setAside.has(sending) || sending.isAllowed) break;
      }
    }
    this.#readmit();
  }

  #sendingsIn(laneKey: string): Sending[] {
    return [...(this.#lanes.get(laneKey) ?? [])];
  }

  #follow(owner: Owner): void {
    if (this.#followedOwners.has(owner)) return;
    this.#followedOwners.add(owner);
    owner.onChange(() => {
      this.#recall();
      this.#readmit();
    });
  }

  /** A request of the last user's may be waiting in an HTTP queue, to leave with the next one's cookie. */
  #recall(): void {
    for (const sending of [...this.#lanes.values()].flatMap((sendings) => [...sendings])) {
      if (!sending.job || !sending.canBeRecalled || sending.isAllowed) continue;
      this.#cancelJobs([sending]);
      this.#putAside(sending);
    }
  }

  #readmit(): void {
    const allowed = [...this.#setAside].filter(({ isAllowed }) => isAllowed);
    for (const laneKey of new Set(allowed.map(laneKeyOf))) {
      if (!this.#haltedLanes.has(laneKey)) this.#requeue(laneKey);
    }
  }

  /** Gives a job, in order, to each sending of the lane that has not begun. */
  #requeue(laneKey: string): void {
    const waiting = this.#sendingsIn(laneKey).filter(
      ({ job, submitted }) => !job || submitted.state === 'waiting',
    );
    // An action may submit more, so none starts until all are back in order.
    this.#queue.pause();
    this.#cancelJobs(waiting);
    for (const sending of waiting) this.#submit(sending);
    this.#queue.start();
  }

  #cancelJobs(sendings: Sending[]): void {
    const jobs = sendings.flatMap(({ job }) => job ?? []);
    for (const sending of sendings) sending.job = undefined;
    this.#port.cancel(jobs, WITHDRAWN);
  }

  #submit(sending: Sending): void {
    this.#setAside.delete(sending);
    if (!sending.isAllowed && !this.#app.destroyed) return this.#putAside(sending);
    const job = this.#port.createJob(
      ({ signal }) => {
        if (!sending.isAllowed) throw NOT_ALLOWED;
        return sending.attempt(signal);
      },
      (result) => this.#end(sending, { status: 'saved', result }),
      (error) => this.#onFailure(sending, error),
    );
    sending.job = job;
    const { timeout } = sending.terms;
    this.#port.submit(job, { lane: laneKeyOf(sending), retry: retryOf(sending), timeout });
  }

  #onFailure(sending: Sending, error: unknown): void {
    if (error === WITHDRAWN) return;
    if (this.#app.destroyed) this.#end(sending, { status: 'canceled' });
    else if (error === NOT_ALLOWED) this.#putAside(sending);
    else this.#end(sending, { status: 'failed', error });
  }

  #putAside(sending: Sending): void {
    sending.job = undefined;
    if (sending.isFinal) return this.#end(sending, { status: 'canceled' });
    this.#setAside.add(sending);
    sending.reset();
  }

  #end(sending: Sending, ending: Ending): void {
    const laneKey = laneKeyOf(sending);
    const sendings = this.#lanes.get(laneKey);
    sendings?.delete(sending);
    if (!sendings?.size) this.#lanes.delete(laneKey);
    this.#setAside.delete(sending);
    this.#page.setHasWork(this, this.#lanes.size > 0);
    sending.end(ending);
    // The lane's next job starts after this call, and must not pass one whose author is back.
    this.#readmit();
  }
}

function laneKeyOf({ submitted }: Sending): string {
  return submitted.place.laneKey;
}

/** The submission's `retry`, except that it never puts a value after a later one. */
function retryOf(sending: Sending): RetryOptions | undefined {
  const { retry } = sending.terms;
  if (!retry) return undefined;
  const when = (error: unknown, attempt: number): boolean => {
    sending.forgetWrite();
    if (error === NOT_ALLOWED || sending.isFinal) return false;
    return retry.when ? retry.when(error, attempt) : true;
  };
  return { ...retry, when };
}
