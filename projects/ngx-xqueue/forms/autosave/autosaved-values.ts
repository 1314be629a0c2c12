import { inject } from '@angular/core';
import { Subscription } from 'rxjs';
import type { Author } from '../../angular/owner/owner';
import type { SubmissionOutcome } from '../submission/submission';
import { SubmittedValue } from '../submission/submitted-value';
import { Submitter } from '../submission/submitter';
import { UnsavedValues } from '../submission/unsaved-values';
import { changedFields } from '../values/changed-fields';
import { isSame } from '../values/is-same';
import { Retrier, warnOfOutdatedValue } from './retrier';

/** A value of the form, which nothing may change, and who made it. */
export interface Edit<T> {
  readonly value: T;
  readonly author: Author;
}

/**
 * Submits one autosave's values, and knows which of them the server has yet to get, those of earlier
 * records too. Needs an injection context, and outlives it while a value is unsaved.
 */
export class AutosavedValues<T, R> {
  readonly #unsaved = inject(UnsavedValues);
  readonly #retrier = new Retrier<T, R>(() => this.#finishIfClosed());
  readonly #submitter: Submitter<T, R>;
  readonly #onFinished: () => void;
  readonly #untilFinished = new Subscription(() => this.#retrier.stop());
  /** The value that the server has for the record in the form, or will have if all goes well. */
  #baseline: T | undefined;
  #isBaselineInDoubt = true;
  /** The last submitted value of the record in the form. */
  #current: SubmittedValue<T, R> | undefined;
  /** The lanes in which something was submitted while the last value waited for its validator. */
  readonly #passedLanes = new Set<string>();
  #isClosed = false;
  #hasLostEdit = false;

  /** `onFinished` is called once it is closed and has nothing unsaved. */
  constructor(submitter: Submitter<T, R>, onFinished: () => void) {
    this.#submitter = submitter;
    submitter.takeOverLane();
    this.#onFinished = onFinished;
  }

  /** Whether a submitted value has not reached the server, or an edit has been lost. */
  get hasUnsaved(): boolean {
    return this.#hasLostEdit || this.#retrier.values.length > 0;
  }

  /** Whether `value` is other than what has been submitted or loaded. */
  isNew(value: T): boolean {
    const isDisplaced = !!this.#current?.isFinished && !this.#current.isDone;
    return isDisplaced || this.#isBaselineInDoubt || !isSame(value, this.#baseline);
  }

  /** The fields in which `value` is other than what has been submitted or loaded. */
  changedFields(value: T): string[] {
    return changedFields(this.#baseline, value);
  }

  /** Whether a `lane` function tells the two apart. */
  areOfTwoRecords(first: T, second: T): boolean {
    const [a, b] = [first, second].map((value) => this.#submitter.placeOf(value));
    return !!a && !!b && a.lane !== b.lane;
  }

  /** Takes `value`, which nothing may change afterwards, as what the server has. */
  setBaseline(value: T): void {
    this.#baseline = value;
    this.#isBaselineInDoubt = false;
    this.#current = undefined;
  }

  /** The server may have another value by now. */
  doubtBaseline(): void {
    this.#isBaselineInDoubt = true;
  }

  /** Stops sending the earlier values of the edit's record. */
  giveUpRecordOf({ value, author }: Edit<T>): void {
    this.#retrier.giveUp((submitted) => submitted.isVersionOf(value, author));
  }

  /** Keeps the values of the next record from taking the place of this one's. */
  leaveRecord(): void {
    for (const { issuer } of this.#retrier.values) issuer.leaveRecord();
  }

  async submit({ value, author }: Edit<T>): Promise<SubmissionOutcome<R> | undefined> {
    if (this.#passedLanes.size && this.#isInPassedLane(value)) {
      this.markEditLost();
      warnOfOutdatedValue();
      return undefined;
    }
    // Failed values of other records in the same lane keep their place ahead of this one.
    this.#retrier.resend(
      (failed) =>
        this.#retrier.hasRetryPlanned(failed) &&
        !failed.hasLaneOfItsOwn &&
        !failed.isVersionOf(value, author),
    );
    this.setBaseline(value);
    const accepted = this.#submitter.accept(value, author);
    if (accepted instanceof SubmittedValue) {
      this.#keep(accepted, value);
      return accepted.outcome;
    }
    this.doubtBaseline();
    return accepted;
  }

  /**
   * Sends each failed value again, except one of the record that `next` is about to replace. Gives
   * the outcome for the record in the form, if that was among them.
   */
  resendFailed(next?: Edit<T>): Promise<SubmissionOutcome<R>> | undefined {
    const resent = this.#retrier.resend((failed) => {
      const isAboutToBeReplaced = !!next && failed.isVersionOf(next.value, next.author);
      return failed.state !== 'halted' && !isAboutToBeReplaced;
    });
    return resent.find((submitted) => submitted === this.#current)?.outcome;
  }

  /** Resolves when the values under way have ended, or at once if a halt holds them. */
  async settle(): Promise<void> {
    if (this.#submitter.status() === 'halted') return;
    await Promise.all(this.#retrier.values.map(({ outcome }) => outcome));
  }

  /** An edit will never be submitted. It counts as unsaved from now on. */
  markEditLost(): void {
    this.#hasLostEdit = true;
  }

  /** The component has been destroyed. Its last value may still follow. */
  orphan(): void {
    this.#untilFinished.add(this.#submitter.vacateLane());
    this.#untilFinished.add(
      this.#unsaved.accepted.subscribe(({ place }) => {
        if (!this.#isClosed) this.#passedLanes.add(place.laneKey);
      }),
    );
  }

  /** No new value will follow. */
  close(): void {
    this.leaveRecord();
    this.#isClosed = true;
    this.#finishIfClosed();
  }

  #isInPassedLane(value: T): boolean {
    const place = this.#submitter.placeOf(value);
    return !!place && this.#passedLanes.has(place.laneKey);
  }

  #keep(submitted: SubmittedValue<T, R>, formValue: T): void {
    if (this.#baseline === formValue) this.#current = submitted;
    this.#retrier.keep(submitted);
  }

  #finishIfClosed(): void {
    if (!this.#isClosed || !this.#retrier.isIdle) return;
    this.#untilFinished.unsubscribe();
    if (!this.hasUnsaved) this.#onFinished();
  }
}
