import { inject } from '@angular/core';
import { ɵwarnOnce } from 'ngx-xqueue/private';
import type { Subscription } from 'rxjs';
import type { Submission, SubmissionOutcome } from '../submission/submission';
import { SubmissionQueue } from '../submission/submission-queue';
import { Submitter } from '../submission/submitter';
import {
  hasLaneOfItsOwn,
  isVersionOf,
  nextSequence,
  type Ticket,
  ticketOf,
} from '../submission/ticket';
import { isSame } from '../values/is-same';
import { Retrier } from './retrier';
import { Save } from './save';

/** Equal to no value. */
const UNKNOWN = Symbol('unknown');

/**
 * Submits one autosave's values, and knows which of them the server has yet to get, those of earlier
 * records too. Needs an injection context, and outlives it while a value is unsaved.
 */
export class Saves<T, R> {
  readonly #submission: Submission<T, R>;
  readonly #onFinished: () => void;
  readonly #retrier = new Retrier<T, R>({
    outdated: () => this.#onOutdated(),
    emptied: () => this.#finishIfClosed(),
  });
  readonly #subscription: Subscription;
  /** The value that the server has for the record in the form, or will have if all goes well. */
  #baseline: unknown = UNKNOWN;
  /** The last save of the record in the form. */
  #current: Save<T, R> | undefined;
  /** When the component was destroyed, in the steps of `nextSequence`. */
  #orphanedAt = Infinity;
  /** The lanes in which a later component has submitted before this one's last value was ready. */
  readonly #successorLanes = new Set<string>();
  #isClosed = false;
  #hasLostEdit = false;

  /** `onFinished` is called once it is closed and has nothing unsaved. */
  constructor(submission: Submission<T, R>, onFinished: () => void) {
    const queue = inject(SubmissionQueue);
    this.#submission = submission;
    this.#onFinished = onFinished;
    this.#subscription = queue.accepted.subscribe((ticket) => this.#onAccepted(ticket));
    this.#subscription.add(() => this.#retrier.stop());
  }

  /** Whether a submitted value has not reached the server, or an edit has been lost. */
  get hasUnsaved(): boolean {
    return this.#hasLostEdit || this.#retrier.saves.length > 0;
  }

  /** Whether `value` is other than what has been submitted or loaded. */
  isNew(value: T): boolean {
    return !!this.#current?.isDisplaced || !isSame(value, this.#baseline);
  }

  /** Takes `value`, which nothing may change afterwards, as what the server has. */
  setBaseline(value: T): void {
    this.#baseline = value;
    this.#current = undefined;
  }

  /** Stops sending the earlier values of the record that `value` belongs to. */
  forgetRecordOf(value: T): void {
    this.#retrier.forget(({ ticket }) => isVersionOf(ticket, value));
  }

  /** Keeps the values of the next record from taking the place of this one's. */
  leaveRecord(): void {
    for (const { ticket } of this.#retrier.saves) ticket.issuer.leaveRecord();
  }

  /** Submits `value`, which nothing may change afterwards. */
  async submit(value: T): Promise<SubmissionOutcome<R> | undefined> {
    if (this.#hasSuccessorSubmitted(value)) {
      this.#onOutdated();
      return undefined;
    }
    // Failed values of other records in the same lane keep their place ahead of this one.
    this.#retrier.resend(
      ({ hasRetryPlanned, ticket }) =>
        hasRetryPlanned && !hasLaneOfItsOwn(ticket) && !isVersionOf(ticket, value),
    );
    this.setBaseline(value);
    const outcome = this.#submission.submit(value);
    const ticket = ticketOf<T, R>(outcome);
    if (ticket) {
      this.#current = new Save(ticket, outcome);
      this.#retrier.add(this.#current);
      return outcome;
    }
    // The value was not accepted, or the submission is one of the app's own making.
    const { status } = await outcome;
    if (status !== 'saved' && this.#baseline === value) this.#baseline = UNKNOWN;
    return outcome;
  }

  /**
   * Sends each failed value again, except one of the record that `next` is about to replace. Gives
   * the outcome for the record in the form, if that was among them.
   */
  resendFailed(next?: { value: T }): Promise<SubmissionOutcome<R>> | undefined {
    const resent = this.#retrier.resend(({ ticket }) => {
      const isAboutToBeReplaced = !!next && isVersionOf(ticket, next.value);
      return ticket.state !== 'halted' && !isAboutToBeReplaced;
    });
    return resent.find((save) => save === this.#current)?.outcome;
  }

  /** Resolves when the values under way have ended, or at once if a halt holds them. */
  async settle(): Promise<void> {
    if (this.#submission.status() === 'halted') return;
    await Promise.all(this.#retrier.saves.map((save) => save.outcome));
  }

  /** An edit will never be submitted. It counts as unsaved from now on. */
  markEditLost(): void {
    this.#hasLostEdit = true;
  }

  /** The component has been destroyed. Its last value may still follow. */
  orphan(): void {
    this.#orphanedAt = nextSequence();
  }

  /** No new value will follow. */
  close(): void {
    this.leaveRecord();
    this.#isClosed = true;
    if (!this.#retrier.saves.length) this.#finishIfClosed();
  }

  /** Without a lane for each record, or across components, one record cannot be told from another. */
  #onAccepted(later: Ticket): void {
    const isFromSuccessor = later.issuer.createdAt > this.#orphanedAt;
    for (const save of this.#retrier.saves) {
      const { issuer, lane, record } = save.ticket;
      const mayBeSameRecord = later.issuer === issuer ? later.record !== record : isFromSuccessor;
      if (later.lane === lane && mayBeSameRecord) save.addRival(later);
    }
    const awaitsLastValue = later.acceptedAt > this.#orphanedAt && !this.#isClosed;
    const mayBeNewer = isFromSuccessor || later.issuer === this.#submitter;
    if (awaitsLastValue && mayBeNewer && later.lane !== undefined) {
      this.#successorLanes.add(later.lane);
    }
  }

  get #submitter(): Submitter<T, R> | undefined {
    return this.#submission instanceof Submitter ? this.#submission : undefined;
  }

  /** Whether the record was edited in a new component while `value` waited for its validator. */
  #hasSuccessorSubmitted(value: T): boolean {
    if (!this.#successorLanes.size) return false;
    const lane = this.#submitter?.tryLaneOf(value);
    return lane !== undefined && this.#successorLanes.has(lane);
  }

  #onOutdated(): void {
    this.markEditLost();
    if (typeof ngDevMode === 'undefined' || ngDevMode) {
      ɵwarnOnce(
        'autosave has given up an unsaved value, which could have overwritten a later one of the same record. To tell records apart, give the submission a lane function. To outlast a component, save through the outbox.',
      );
    }
  }

  #finishIfClosed(): void {
    if (!this.#isClosed) return;
    this.#subscription.unsubscribe();
    if (!this.#hasLostEdit) this.#onFinished();
  }
}
