import { DestroyRef, inject, untracked } from '@angular/core';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import { ɵtrackUnsavedWork } from 'ngx-xqueue/angular/private';
import { snapshot } from '../values/snapshot';
import type {
  Submission,
  SubmissionAction,
  SubmissionOptions,
  SubmissionOutcome,
} from './submission';
import { SubmissionQueue } from './submission-queue';
import { SubmissionState } from './submission-state';
import {
  attachTicket,
  hasLaneOfItsOwn,
  isUnderWay,
  nextSequence,
  type Ticket,
  type TicketIssuer,
} from './ticket';
import { Turn, type TurnEnding } from './turn';

/** The implementation of `Submission`. Needs an injection context. */
export class Submitter<T, R> implements Submission<T, R>, TicketIssuer<T, R> {
  readonly #queue = inject(SubmissionQueue);
  readonly #state = new SubmissionState<R>();
  readonly #action: SubmissionAction<T, R>;
  readonly #options: SubmissionOptions<T>;
  /** The values that wait or are in flight. */
  readonly #underWay = new Map<Ticket<T, R>, { turn: Turn; outcome: Promise<unknown> }>();
  /** The newest value of each record, until it is saved or skipped. */
  readonly #newest = new Map<Ticket['record'], Ticket<T, R>>();
  /** The values that have halted their lanes, the latest last. */
  readonly #halted = new Set<Ticket<T, R>>();
  #recordsLeft = 0;
  #lastAcceptedAt = 0;
  #isOwnerDestroyed = false;
  readonly #setTracked = ɵtrackUnsavedWork({
    isUnsaved: () => this.isBusy() || (this.#state.hasFailed() && !this.#isOwnerDestroyed),
    settle: () => this.status() === 'saving' && this.#outcomesUnderWay(),
  });

  readonly createdAt = nextSequence();
  readonly status = this.#state.status;
  readonly isBusy = this.#state.isBusy;
  readonly waiting = this.#state.waiting;
  readonly error = this.#state.error;
  readonly result = this.#state.result;

  constructor(action: SubmissionAction<T, R>, options: SubmissionOptions<T>) {
    this.#action = action;
    this.#options = options;
    inject(DestroyRef).onDestroy(() => {
      this.#isOwnerDestroyed = true;
      untracked(() => this.#windDown());
    });
  }

  get mode(): SubmissionOptions['mode'] {
    return this.#options.mode;
  }

  submit(value: T): Promise<SubmissionOutcome<R>> {
    return untracked(() => {
      let ticket: Ticket<T, R>;
      try {
        ticket = this.#createTicket(value);
      } catch (error) {
        this.#state.setNotAccepted(error);
        return Promise.resolve({ status: 'failed', error });
      }
      return this.#accept(ticket);
    });
  }

  async retry(lane?: string): Promise<SubmissionOutcome<R>> {
    const outcomes = await Promise.all(this.#haltedIn(lane).map((ticket) => this.resend(ticket)));
    const failure = outcomes.find(({ status }) => status === 'failed');
    return failure ?? outcomes.at(-1) ?? { status: 'dropped' };
  }

  skip(lane?: string): void {
    const ticket = this.#haltedIn(lane).at(-1);
    if (ticket) untracked(() => this.#endHalt(ticket, 'skipped'));
  }

  resend(ticket: Ticket<T, R>): Promise<SubmissionOutcome<R>> {
    return untracked(() => {
      const wasHalted = this.#halted.delete(ticket);
      this.#state.move(ticket, 'waiting');
      const { turn, outcome } = this.#createTurn(ticket);
      if (wasHalted) this.#queue.resume(this.#queueLane(ticket), turn);
      else this.#queue.add(turn);
      return outcome;
    });
  }

  leaveRecord(): void {
    this.#recordsLeft++;
  }

  recordOf(value: T): Ticket['record'] | undefined {
    try {
      return this.#recordIn(this.#laneOf(value));
    } catch {
      return undefined;
    }
  }

  /** The lane that the options name for `value`. `undefined` if they name none, or fail to. */
  tryLaneOf(value: T): string | undefined {
    return this.recordOf(value) === undefined ? undefined : this.#laneOf(value);
  }

  #laneOf(value: T): string | undefined {
    const { lane } = this.#options;
    return typeof lane === 'function' ? ɵcheck('lane()', lane(value), ɵrules.string) : lane;
  }

  #recordIn(lane: string | undefined): Ticket['record'] {
    return typeof this.#options.lane === 'function' ? lane! : this.#recordsLeft;
  }

  /** The prefixes keep a name of the user's apart from a submission's own lane. */
  #queueLane({ lane }: Ticket<T, R>): string {
    return lane === undefined ? `submission ${this.createdAt}` : `lane ${lane}`;
  }

  #createTicket(original: T): Ticket<T, R> {
    const value = snapshot(original);
    const lane = this.#laneOf(value);
    return {
      issuer: this,
      value,
      lane,
      record: this.#recordIn(lane),
      acceptedAt: nextSequence(),
      state: 'waiting',
      error: undefined,
      isReplaced: false,
    };
  }

  #accept(ticket: Ticket<T, R>): Promise<SubmissionOutcome<R>> {
    const previous = this.#newest.get(ticket.record);
    if (previous && this.mode === 'drop' && (isUnderWay(previous) || previous.state === 'halted')) {
      return Promise.resolve({ status: 'dropped' });
    }
    if (previous) previous.isReplaced = true;
    this.#newest.set(ticket.record, ticket);
    this.#lastAcceptedAt = ticket.acceptedAt;
    this.#state.add(ticket);
    const { turn, outcome } = this.#createTurn(ticket);
    attachTicket(outcome, ticket);
    if (previous && this.mode === 'latest') this.#withdrawIfWaiting(previous, 'superseded');
    this.#queue.accepted.next(ticket);
    this.#queue.add(turn);
    return outcome;
  }

  #createTurn(ticket: Ticket<T, R>): { turn: Turn; outcome: Promise<SubmissionOutcome<R>> } {
    let resolve: (outcome: SubmissionOutcome<R>) => void;
    const outcome = new Promise<SubmissionOutcome<R>>((settle) => (resolve = settle));
    const turn: Turn = new Turn({
      lane: this.#queueLane(ticket),
      retry: this.#options.retry,
      owner: this,
      callAction: (signal) => {
        this.#state.move(ticket, 'sending');
        return this.#action(ticket.value, { signal });
      },
      onEnd: (ending) => resolve(this.#onTurnEnd(ticket, turn, ending as TurnEnding<R>)),
    });
    this.#underWay.set(ticket, { turn, outcome });
    // An autosave goes on submitting after the owner is destroyed.
    this.#setTracked(true);
    return { turn, outcome };
  }

  #onTurnEnd(ticket: Ticket<T, R>, turn: Turn, ending: TurnEnding<R>): SubmissionOutcome<R> {
    this.#underWay.delete(ticket);
    if (ending.status === 'saved') this.#state.setResult(ending.result);
    if (ending.status === 'failed') ticket.error = ending.error;
    if (ending.status === 'failed' && this.#options.onError === 'halt' && !turn.isOvertaken) {
      this.#halted.add(ticket);
      this.#queue.halt(turn.request.lane);
      this.#finish(ticket, 'halted');
    } else {
      this.#finish(ticket, ending.status);
    }
    if (this.#isOwnerDestroyed) this.#windDown();
    return ending.status === 'saved' ? { ...ending, stale: this.#isStale(ticket) } : ending;
  }

  #finish(ticket: Ticket<T, R>, state: Ticket['state']): void {
    this.#state.move(ticket, state);
    const isDone = state === 'saved' || state === 'skipped';
    if (isDone && !ticket.isReplaced) this.#newest.delete(ticket.record);
    ticket.onEnd?.();
  }

  #isStale(ticket: Ticket<T, R>): boolean {
    return hasLaneOfItsOwn(ticket) ? ticket.isReplaced : ticket.acceptedAt < this.#lastAcceptedAt;
  }

  #withdrawIfWaiting(ticket: Ticket<T, R>, status: 'superseded' | 'canceled'): void {
    if (ticket.state === 'waiting') this.#queue.withdraw(this.#underWay.get(ticket)!.turn, status);
  }

  #haltedIn(lane: string | undefined): Ticket<T, R>[] {
    // Bound to an event, `retry` and `skip` get an argument that is no lane.
    return [...this.#halted].filter((ticket) => typeof lane !== 'string' || ticket.lane === lane);
  }

  #endHalt(ticket: Ticket<T, R>, state: 'skipped' | 'failed'): void {
    this.#halted.delete(ticket);
    this.#finish(ticket, state);
    this.#queue.resume(this.#queueLane(ticket));
  }

  #outcomesUnderWay(): Promise<unknown> {
    return Promise.all([...this.#underWay.values()].map(({ outcome }) => outcome));
  }

  /**
   * With the owner gone, nobody can end a halt. The values behind it are canceled, except in
   * `latest` mode, where they replace the failed one.
   */
  #windDown(): void {
    const halted = [...this.#halted];
    // Withdrawing a value comes back here.
    this.#halted.clear();
    for (const failed of halted) {
      const behind = [...this.#underWay.keys()].filter(({ lane }) => lane === failed.lane);
      if (this.mode !== 'latest') {
        for (const ticket of behind) this.#withdrawIfWaiting(ticket, 'canceled');
      }
      this.#endHalt(failed, 'failed');
    }
    this.#setTracked(this.isBusy());
  }
}
