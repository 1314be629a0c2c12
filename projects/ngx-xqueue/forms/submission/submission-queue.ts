import { DestroyRef, inject, Injectable } from '@angular/core';
import { ɵQueueBinding } from 'ngx-xqueue/angular/private';
import { Subject } from 'rxjs';
import { PageExit } from './page-exit';
import type { Ticket } from './ticket';
import type { Turn, TurnEnding } from './turn';

/** Why a job was taken out of the queue, where its turn has not ended by that. */
const WITHDRAWN = Symbol('withdrawn');

/** The one queue of all submissions. It belongs to the app, so that it outlives any component. */
@Injectable({ providedIn: 'root' })
export class SubmissionQueue {
  /** Emits each value that a submission of the app accepts, and completes when the app ends. */
  readonly accepted = new Subject<Ticket>();
  readonly #app = inject(DestroyRef);
  // The app's defaults are left out: a timeout would fail submissions, and a retry double them.
  readonly #queue = new ɵQueueBinding({ name: 'submissions' }, {}).queue;
  readonly #port = this.#queue.ɵport;
  readonly #pageExit = new PageExit((isClosing) => this.handOverToOutbox(isClosing));
  /** The turns that have not ended, in order, for each lane that has any. */
  readonly #turns = new Map<string, Set<Turn>>();
  readonly #haltedLanes = new Set<string>();

  constructor() {
    this.#app.onDestroy(() => {
      for (const lane of this.#haltedLanes) this.resume(lane);
      this.accepted.complete();
    });
  }

  /** Puts `turn` at the end of its lane. */
  add(turn: Turn): void {
    const { lane } = turn.request;
    const turns = this.#turns.get(lane) ?? new Set();
    turns.add(turn);
    this.#turns.set(lane, turns);
    this.#pageExit.setHasWork(true);
    if (this.#app.destroyed) this.#end(turn, { status: 'canceled' });
    else if (!this.#haltedLanes.has(lane)) this.#submit(turn);
  }

  /** Ends a turn that has not started. */
  withdraw(turn: Turn, status: 'superseded' | 'canceled'): void {
    const { job } = turn;
    this.#end(turn, { status });
    if (job) this.#port.cancel([job], WITHDRAWN);
  }

  /** Starts no turn of the lane until `resume`. They leave the queue, so the app can be stable. */
  halt(lane: string): void {
    this.#haltedLanes.add(lane);
    const turns = [...(this.#turns.get(lane) ?? [])];
    const jobs = turns.flatMap((turn) => turn.job ?? []);
    for (const turn of turns) turn.job = undefined;
    this.#port.cancel(jobs, WITHDRAWN);
  }

  /** Ends a halt. `first` goes ahead of the turns that have waited. */
  resume(lane: string, first?: Turn): void {
    if (first) this.#turns.set(lane, new Set([first, ...(this.#turns.get(lane) ?? [])]));
    this.#haltedLanes.delete(lane);
    // An action may submit more, so none starts until all the turns are back in order.
    this.#queue.pause();
    for (const turn of this.#turns.get(lane) ?? []) this.#submit(turn);
    this.#queue.start();
  }

  /**
   * Starts the waiting turns that have only calls of `XOutbox.send` ahead of them. The page may be
   * gone before those calls end, and the outbox keeps the order by itself.
   */
  handOverToOutbox(isClosing: boolean): void {
    for (const [lane, turns] of this.#turns) {
      if (this.#haltedLanes.has(lane)) continue;
      let previous: Turn | undefined;
      for (const turn of turns) {
        if (previous && turn.canStartEarly(isClosing)) {
          previous.isOvertaken = true;
          turn.startEarly();
        }
        if (!turn.isWithOutbox) break;
        previous = turn;
      }
    }
  }

  #submit(turn: Turn): void {
    turn.job = this.#port.createJob(
      ({ signal }) => turn.run(signal),
      (result) => this.#end(turn, { status: 'saved', result }),
      (error) => {
        if (error === WITHDRAWN) return;
        this.#end(turn, this.#app.destroyed ? { status: 'canceled' } : { status: 'failed', error });
      },
    );
    this.#port.submit(turn.job, { lane: turn.request.lane, retry: turn.retry });
  }

  #end(turn: Turn, ending: TurnEnding): void {
    const { lane } = turn.request;
    const turns = this.#turns.get(lane);
    turns?.delete(turn);
    if (!turns?.size) this.#turns.delete(lane);
    this.#pageExit.setHasWork(this.#turns.size > 0);
    turn.end(ending);
  }
}
