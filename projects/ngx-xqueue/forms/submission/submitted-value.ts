import type { Author, Owner } from '../../angular/owner/owner';
import type { SubmissionOutcome } from './submission';

/** Where a submitted value stands. One that `halted` its lane awaits `retry()` or `skip()`. */
export type ValueState =
  'waiting' | 'sending' | 'halted' | 'saved' | 'failed' | 'skipped' | 'superseded' | 'canceled';

/** Where a submission puts a value. */
export interface Place {
  /** The lane that the options name. `undefined` stands for the submission's own. */
  readonly lane: string | undefined;
  /** The lane's name among those of all submissions. */
  readonly laneKey: string;
  /**
   * Equal for those values of a submission that are known to be versions of one record: the lane
   * if a function gave it, or else the number of records that autosave had left before.
   */
  readonly record: string | number;
}

/** What autosave can ask of the submission that has accepted a value. */
export interface Issuer<T, R> {
  readonly owner: Owner;
  /** Whether the submission has a `timeout`. */
  readonly hasTimeout: boolean;
  /** `undefined` if the `lane` function fails on `value`. */
  placeOf(value: T): Place | undefined;
  /** Sends a value again that has failed, halted its lane or been canceled. */
  resend(submitted: SubmittedValue<T, R>): void;
  /** Ends a value that is being sent, as failed. */
  abort(submitted: SubmittedValue<T, R>, error: Error): void;
  /** Sends a value no more. An attempt in flight runs to its end. */
  giveUp(submitted: SubmittedValue<T, R>): void;
  /** Says that the next values belong to another record, where no `lane` function tells. */
  leaveRecord(): void;
}

/** Follows one value that a submission has accepted, through every time that it is sent. */
export class SubmittedValue<T = unknown, R = unknown> {
  state: ValueState = 'waiting';
  error: unknown;
  /** Of the last time that it was sent. */
  outcome!: Promise<SubmissionOutcome<R>>;
  /** Whether the submission has since accepted a newer version of the record. */
  isReplaced = false;
  /** Set by the autosave that will send it again if it fails. Called at each change of `state`. */
  keeper: (() => void) | undefined;
  /** Later values of its lane that may or may not be versions of the same record. */
  #rivals: SubmittedValue[] = [];

  constructor(
    readonly issuer: Issuer<T, R>,
    readonly value: T,
    readonly author: Author,
    readonly place: Place,
  ) {}

  /** Whether it waits for its turn or is in flight. */
  get isUnderWay(): boolean {
    return this.state === 'waiting' || this.state === 'sending';
  }

  /** Whether a `lane` function has told its record from the others. */
  get hasLaneOfItsOwn(): boolean {
    return typeof this.place.record === 'string';
  }

  /** Whether it was saved or skipped. */
  get isDone(): boolean {
    return this.state === 'saved' || this.state === 'skipped';
  }

  /** Whether there is nothing left to do for it. */
  get isFinished(): boolean {
    return this.isDone || (this.isReplaced && this.state !== 'halted' && !this.isUnderWay);
  }

  /** Whether it has failed and must not be sent again, since it might land after a newer value. */
  get isOutdated(): boolean {
    const isPassed = this.#rivals.some((rival) => this.#isPassedBy(rival));
    return isPassed && !this.isUnderWay && this.state !== 'halted';
  }

  /** Whether submitting `value` for `author` now would replace this one. */
  isVersionOf(value: T, author: Author): boolean {
    return author.id === this.author.id && this.issuer.placeOf(value)?.record === this.place.record;
  }

  hasRival(isWanted: (rival: SubmittedValue) => boolean): boolean {
    return this.#rivals.some(isWanted);
  }

  /** Takes note of a value that the same author has submitted after this one, in its lane. */
  noteLater(later: SubmittedValue): void {
    if (later.issuer === this.issuer && later.place.record === this.place.record) {
      this.isReplaced = true;
    } else if (!this.#rivals.some((rival) => this.#isPassedBy(rival))) {
      this.#rivals = [...this.#rivals.filter((rival) => !rival.isFinished), later];
    }
  }

  /**
   * Another submission's value may be for the same record, and may be applied although it fails. One
   * of the same submission is for a record opened later, and is reason enough only once it is saved.
   */
  #isPassedBy(rival: SubmittedValue): boolean {
    return rival.issuer !== this.issuer || rival.state === 'saved';
  }
}
