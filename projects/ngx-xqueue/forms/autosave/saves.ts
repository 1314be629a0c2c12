import { DOCUMENT, inject } from '@angular/core';
import { ɵnoop, ɵwarnOnce } from 'ngx-xqueue/private';
import { ɵinjectClock } from 'ngx-xqueue/private/angular';
import { fromEvent, Subscription } from 'rxjs';
import type { Submission, SubmissionOutcome } from '../submission/submission';
import { SubmissionQueue } from '../submission/submission-queue';
import { Submitter } from '../submission/submitter';
import {
  hasLaneOfItsOwn,
  isUnderWay,
  isVersionOf,
  nextSequence,
  type Ticket,
  ticketOf,
} from '../submission/ticket';
import { isSame } from '../values/is-same';
import { Save } from './save';

/** Equal to no value. */
const UNKNOWN = Symbol('unknown');

/**
 * What one autosave has submitted. It sends failed values again, those of earlier records too, and
 * goes on doing so after its component is destroyed. Needs an injection context.
 */
export class Saves<T, R> {
  readonly #clock = ɵinjectClock();
  readonly #queue = inject(SubmissionQueue);
  readonly #submission: Submission<T, R>;
  readonly #onFinished: () => void;
  readonly #subscription = new Subscription();
  /** In the order of submitting. */
  readonly #unfinished = new Set<Save<T, R>>();
  /** The value that the server has for the record in the form, or will have if all goes well. */
  #baseline: unknown = UNKNOWN;
  /** The last save of the record in the form. */
  #current: Save<T, R> | undefined;
  #cancelTimer = ɵnoop;
  /** When the component was destroyed, in the steps of `nextSequence`. */
  #orphanedAt = Infinity;
  /** The lanes that a component which came after this one has submitted to. */
  readonly #successorLanes = new Set<string>();
  #isClosed = false;
  #hasLostEdit = false;

  /** `onFinished` is called once it is closed and has nothing unsaved. */
  constructor(submission: Submission<T, R>, onFinished: () => void) {
    this.#submission = submission;
    this.#onFinished = onFinished;
    const window = inject(DOCUMENT).defaultView;
    if (window) {
      this.#subscription.add(fromEvent(window, 'online').subscribe(() => this.#onOnline()));
    }
    this.#subscription.add(this.#queue.accepted.subscribe((ticket) => this.#noteRival(ticket)));
    this.#subscription.add(() => this.#cancelTimer());
    this.#subscription.add(this.#queue.onDestroy(() => this.#subscription.unsubscribe()));
  }

  /** Whether a submitted value has not reached the server. */
  get hasUnsaved(): boolean {
    return this.#hasLostEdit || [...this.#unfinished].some((save) => !save.isFinished);
  }

  /** Whether `value` is other than what has been submitted or loaded. */
  isNew(value: T): boolean {
    const ticket = this.#current?.ticket;
    // Someone else has submitted a value in the place of this one.
    const isLost = !!this.#current?.isFinished && !['saved', 'skipped'].includes(ticket!.state);
    return isLost || !isSame(value, this.#baseline);
  }

  /** Takes `value`, which nothing may change afterwards, as what the server has. */
  setLoaded(value: T): void {
    this.#baseline = value;
    this.#current = undefined;
  }

  /** Stops sending the earlier values of the record that `value` belongs to. */
  forgetRecordOf(value: T): void {
    for (const save of this.#unfinished) {
      if (isVersionOf(save.ticket, value)) this.#unfinished.delete(save);
    }
    this.#review();
  }

  /** Keeps the values of the next record from taking the place of this one's. */
  leaveRecord(): void {
    for (const { ticket } of this.#unfinished) ticket.issuer.leaveRecord();
  }

  /** Submits `value`, which nothing may change afterwards. */
  async submit(value: T): Promise<SubmissionOutcome<R> | undefined> {
    if (this.#hasSuccessorSaved(value)) {
      this.markEditLost();
      return undefined;
    }
    // Failed values of other records in the same lane keep their place ahead of this one.
    this.#resend(
      ({ retryAt, ticket }) =>
        retryAt !== undefined && !hasLaneOfItsOwn(ticket) && !isVersionOf(ticket, value),
    );
    this.setLoaded(value);
    const outcome = this.#submission.submit(value);
    const ticket = ticketOf<T, R>(outcome);
    if (ticket) {
      this.#follow(new Save(ticket, outcome));
    } else if ((await outcome).status !== 'saved' && this.#baseline === value) {
      this.#baseline = UNKNOWN;
    }
    return outcome;
  }

  /**
   * Sends each failed value again, except one of the record that `next` is about to replace. Gives
   * the outcome for the record in the form, if that was among them.
   */
  resendFailed(next?: { value: T }): Promise<SubmissionOutcome<R>> | undefined {
    const resent = this.#resend(({ ticket }) => {
      const isAboutToBeReplaced = !!next && isVersionOf(ticket, next.value);
      return ticket.state !== 'halted' && !isAboutToBeReplaced;
    });
    return resent.find((save) => save === this.#current)?.outcome;
  }

  /** Resolves when the values under way have ended, or at once if a halt holds them. */
  async settle(): Promise<void> {
    if (this.#submission.status?.() === 'halted') return;
    await Promise.all([...this.#unfinished].map((save) => save.outcome));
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
    this.#review();
  }

  #follow(save: Save<T, R>): void {
    this.#current = save;
    this.#unfinished.add(save);
    save.ticket.onEnd = () => this.#onEnd(save);
    this.#review();
  }

  #onEnd(save: Save<T, R>): void {
    if (!save.isFinished) save.planRetry(this.#clock.now());
    const { state, lane } = save.ticket;
    // After a success, the values of other records that have waited for it can go.
    const hasWaited = ({ ticket, retryAt }: Save<T, R>): boolean =>
      state === 'saved' && ticket.lane === lane && retryAt !== undefined;
    this.#resend(hasWaited);
  }

  /** Without a lane for each record, or across components, one record cannot be told from another. */
  #noteRival(later: Ticket): void {
    const isFromSuccessor = later.issuer.createdAt > this.#orphanedAt;
    const isOrphanedHere = later.acceptedAt > this.#orphanedAt && later.issuer === this.#submitter;
    if ((isFromSuccessor || isOrphanedHere) && !this.#isClosed && later.lane !== undefined) {
      this.#successorLanes.add(later.lane);
    }
    for (const save of this.#unfinished) {
      const { issuer, lane, record } = save.ticket;
      const mayBeSameRecord = later.issuer === issuer ? later.record !== record : isFromSuccessor;
      if (later.lane === lane && mayBeSameRecord) save.addRival(later);
    }
  }

  get #submitter(): Submitter<T, R> | undefined {
    return this.#submission instanceof Submitter ? this.#submission : undefined;
  }

  /** Whether the record was edited in a new component while `value` waited for its validator. */
  #hasSuccessorSaved(value: T): boolean {
    if (!this.#successorLanes.size) return false;
    const lane = this.#submitter?.tryLaneOf(value);
    return lane !== undefined && this.#successorLanes.has(lane);
  }

  /** Any failure may have come from the dead network. A halt for another reason is the app's. */
  #onOnline(): void {
    for (const save of this.#unfinished) save.resetBackoff();
    this.#resend(({ ticket, retryAt }) => ticket.state !== 'halted' || retryAt !== undefined);
  }

  #resend(isWanted: (save: Save<T, R>) => boolean): Save<T, R>[] {
    const resent: Save<T, R>[] = [];
    for (const save of [...this.#unfinished]) {
      if (!isWanted(save) || !this.#canResend(save)) continue;
      save.resend();
      resent.push(save);
    }
    this.#review();
    return resent;
  }

  #canResend(save: Save<T, R>): boolean {
    if (!save.canResend || save.heldUntil > this.#clock.now()) return false;
    return ![...this.#unfinished].some((other) => other.mustPrecede(save));
  }

  #onTimer(): void {
    const now = this.#clock.now();
    const isDue = ({ retryAt }: Save<T, R>): boolean => retryAt !== undefined && retryAt <= now;
    for (const save of this.#unfinished) {
      if (isDue(save) && !this.#canResend(save)) save.planRetry(now);
    }
    this.#resend(isDue);
  }

  /** Drops what is finished, and sets the timer for the next retry. */
  #review(): void {
    let nextRetryAt = Infinity;
    for (const save of this.#unfinished) {
      if (save.isFinished) {
        this.#unfinished.delete(save);
      } else if (save.isOutdated) {
        this.#unfinished.delete(save);
        this.markEditLost();
        warnOfOutdatedValue();
      } else if (!isUnderWay(save.ticket)) {
        nextRetryAt = Math.min(nextRetryAt, save.retryAt ?? Infinity);
      }
    }
    this.#cancelTimer();
    if (nextRetryAt < Infinity && !this.#subscription.closed) {
      const delay = Math.max(0, nextRetryAt - this.#clock.now());
      this.#cancelTimer = this.#clock.setTimer(() => this.#onTimer(), delay);
    }
    if (!this.#isClosed || this.#unfinished.size) return;
    this.#subscription.unsubscribe();
    if (!this.#hasLostEdit) this.#onFinished();
  }
}

function warnOfOutdatedValue(): void {
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    ɵwarnOnce(
      'autosave will not send a failed value again, because that could overwrite a later value of the same record. To tell records apart, give the submission a lane function. To outlast a component, save through the outbox.',
    );
  }
}
