import { ErrorHandler, inject } from '@angular/core';
import type { Author } from '../../angular/owner/owner';
import type { Save } from '../submission/save';
import type { SubmissionOutcome } from '../submission/submission';
import type { Submitter } from '../submission/submitter';
import { changedFields } from '../values/changed-fields';
import { isSame } from '../values/is-same';

/** A value of the form, which nothing may change, and who made it. */
export interface Edit<T> {
  readonly value: T;
  readonly author: Author;
}

const LOST_VALUE =
  'ngx-xqueue: autosave has given up an unsaved value, which could have overwritten a later one of the same record. To outlast a component, save through the outbox.';

/** Submits one autosave's values, and knows which of them the server has yet to get, those of earlier records too. Needs an injection context. */
export class AutosavedValues<T, R> {
  /** An edit will never be submitted. It counts as unsaved from now on. */
  hasLostEdit = false;
  /** The value that the server has for the record in the form, or will have if all goes well. */
  #baseline: T | undefined;
  #isBaselineInDoubt = true;
  /** The last submitted value of the record in the form. */
  #current: Save<T, R> | undefined;
  /** The place of the last value, while that waits for its validator after the form is gone. */
  #reserved: Save | undefined;
  #isClosed = false;
  readonly #reported = new WeakSet<Save>();
  readonly #errorHandler = inject(ErrorHandler, { optional: true });

  /** `onFinished` is called once it is closed and has nothing unsaved. */
  constructor(
    private readonly submitter: Submitter<T, R>,
    private readonly onFinished: () => void,
  ) {
    submitter.isAutosaved = true;
    submitter.hasLeft = false;
  }

  /** Whether a submitted value has not reached the server, or an edit has been lost. */
  get hasUnsaved(): boolean {
    return this.hasLostEdit || this.#kept.length > 0;
  }

  /** Whether `value` is other than what has been submitted or loaded. */
  isNew(value: T): boolean {
    const state = this.#current?.state;
    const isDisplaced = state?.kind === 'ended' && state.how === 'superseded';
    return isDisplaced || this.#isBaselineInDoubt || !isSame(value, this.#baseline);
  }

  /** The fields in which `value` is other than what has been submitted or loaded. */
  changedFields(value: T): string[] {
    return changedFields(this.#baseline, value);
  }

  /** Whether a `lane` function tells the two apart. */
  areOfTwoRecords(first: T, second: T): boolean {
    const [a, b] = [first, second].map((value) => this.submitter.placeOf(value));
    return !!a && !!b && a.laneName !== b.laneName;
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
  giveUpRecordOf(edit: Edit<T>): void {
    this.submitter.giveUp(this.#kept.filter((save) => this.#isVersionOf(save, edit)));
  }

  async submit({ value, author }: Edit<T>): Promise<SubmissionOutcome<R> | undefined> {
    this.setBaseline(value);
    const order = this.#reserved?.order;
    const accepted = this.submitter.accept(value, { author, keeper: this.#onChange, order });
    if ('status' in accepted) {
      this.doubtBaseline();
      return accepted;
    }
    if (this.#baseline === value) this.#current = accepted;
    return accepted.outcome;
  }

  /**
   * Sends each failed value again, except one of the record that `next` is about to replace. Gives
   * the outcome for the record in the form, if that was among them.
   */
  resendFailed(next?: Edit<T>): Promise<SubmissionOutcome<R>> | undefined {
    const failed = this.#kept.filter(
      (save) => save.state.kind === 'failed' && !(next && this.#isVersionOf(save, next)),
    );
    const current = this.#current;
    return this.submitter.lanes.resend(failed).includes(current!) ? current!.outcome : undefined;
  }

  /** Resolves when the values under way have ended, or at once if a halt holds them. */
  async settle(): Promise<void> {
    if (this.submitter.status() === 'halted') return;
    await Promise.all(this.#kept.map(({ outcome }) => outcome));
  }

  /** The component has been destroyed. An edit that is `unchecked` may still follow. */
  orphan(unchecked: Edit<T> | undefined): void {
    this.submitter.leave();
    this.#reserved = unchecked && this.submitter.reserve(unchecked.value, unchecked.author);
  }

  /** No new value will follow. */
  close(): void {
    if (this.#reserved) this.submitter.giveUp([this.#reserved]);
    this.submitter.leaveRecord();
    this.#isClosed = true;
    this.#onChange();
  }

  get #kept(): Save[] {
    return [...this.submitter.saves].filter(({ keeper }) => keeper === this.#onChange);
  }

  readonly #onChange = (): void => {
    for (const save of this.#kept) {
      if (save.state.kind !== 'lost' || this.#reported.has(save)) continue;
      this.#reported.add(save);
      this.#errorHandler?.handleError(new Error(LOST_VALUE));
    }
    if (this.#isClosed && !this.hasUnsaved) this.onFinished();
  };

  #isVersionOf(save: Save, { value, author }: Edit<T>): boolean {
    return author.id === save.author.id && this.submitter.placeOf(value)?.record === save.record;
  }
}
