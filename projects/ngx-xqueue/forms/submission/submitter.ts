import { DestroyRef, inject, untracked } from '@angular/core';
import { type Author, Owner } from '../../angular/owner/owner';
import { trackUnsavedWork } from '../../angular/unsaved-work';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { noop } from '../../util/reporting';
import { snapshot } from '../values/snapshot';
import type { Destination } from './destination';
import { type Ending, Sending } from './sending';
import type { Submission, SubmissionOptions, SubmissionOutcome } from './submission';
import { SubmissionQueue } from './submission-queue';
import { SubmissionState } from './submission-state';
import { type Issuer, type Place, SubmittedValue, type ValueState } from './submitted-value';
import { UnsavedValues } from './unsaved-values';

/** The implementation of `Submission`. Needs an injection context. */
export class Submitter<T, R> implements Submission<T, R>, Issuer<T, R> {
  readonly owner = inject(Owner);
  readonly #queue = inject(SubmissionQueue);
  readonly #unsaved = inject(UnsavedValues);
  readonly #state = new SubmissionState<R>();
  readonly #destination: Destination<T, R>;
  readonly #options: SubmissionOptions<T>;
  /** The values that wait or are in flight. */
  readonly #underWay = new Map<SubmittedValue<T, R>, Sending<T>>();
  /** The values that have halted their lanes, the latest last. */
  readonly #halted = new Set<SubmittedValue<T, R>>();
  #ownLane = this.#unsaved.newLane();
  #recordsLeft = 0;
  /** The last value that was accepted, while it is unsaved. */
  #latest: SubmittedValue<T, R> | undefined;
  #isDestroyed = false;
  readonly #setTracked = trackUnsavedWork({
    isUnsaved: () => this.isBusy() || (this.#state.hasFailed() && !this.#isDestroyed),
    settle: () => this.status() === 'saving' && this.#outcomesUnderWay(),
  });

  readonly status = this.#state.status;
  readonly isBusy = this.#state.isBusy;
  readonly waiting = this.#state.waiting;
  readonly error = this.#state.error;
  readonly result = this.#state.result;

  constructor(destination: Destination<T, R>, options: SubmissionOptions<T>) {
    this.#destination = destination;
    this.#options = options;
    inject(DestroyRef).onDestroy(() => {
      this.#isDestroyed = true;
      untracked(() => this.#windDown());
    });
  }

  get mode(): SubmissionOptions['mode'] {
    return this.#options.mode;
  }

  get hasTimeout(): boolean {
    return this.#options.timeout !== undefined;
  }

  submit(value: T): Promise<SubmissionOutcome<R>> {
    const accepted = this.accept(value);
    return accepted instanceof SubmittedValue ? accepted.outcome : Promise.resolve(accepted);
  }

  async retry(lane?: string): Promise<SubmissionOutcome<R>> {
    const halted = this.#haltedIn(lane);
    for (const submitted of halted) this.resend(submitted);
    const outcomes = await Promise.all(halted.map(({ outcome }) => outcome));
    const failure = outcomes.find(({ status }) => status === 'failed');
    return failure ?? outcomes.at(-1) ?? { status: 'dropped' };
  }

  skip(lane?: string): void {
    const submitted = this.#haltedIn(lane).at(-1);
    if (submitted) untracked(() => this.#endHalt(submitted, 'skipped'));
  }

  /** `submit`, for a value that `author` made. Gives the outcome of one that is not accepted. */
  accept(original: T, author?: Author): SubmittedValue<T, R> | SubmissionOutcome<R> {
    return untracked(() => {
      let submitted: SubmittedValue<T, R>;
      try {
        const value = snapshot(original);
        const place = this.#placeOf(value);
        submitted = new SubmittedValue(this, value, author ?? this.owner.author(), place);
      } catch (error) {
        this.#state.setNotAccepted(error);
        return { status: 'failed', error };
      }
      return this.#enqueue(submitted) ? submitted : { status: 'dropped' };
    });
  }

  placeOf(value: T): Place | undefined {
    try {
      return this.#placeOf(value);
    } catch {
      return undefined;
    }
  }

  resend(submitted: SubmittedValue<T, R>): void {
    untracked(() => {
      const wasHalted = this.#halted.delete(submitted);
      this.#state.move(submitted, 'waiting');
      const sending = this.#createSending(submitted);
      if (wasHalted) this.#queue.resume(submitted.place.laneKey, sending);
      else this.#queue.add(sending);
    });
  }

  abort(submitted: SubmittedValue<T, R>, error: Error): void {
    const sending = this.#underWay.get(submitted);
    if (sending) this.#queue.withdraw(sending, { status: 'failed', error });
  }

  giveUp(submitted: SubmittedValue<T, R>): void {
    const sending = this.#underWay.get(submitted);
    if (sending?.isInFlight) {
      sending.isFinal = true;
      sending.isGivenUp = true;
    } else if (sending) this.#queue.withdraw(sending, { status: 'canceled' });
    else if (this.#halted.has(submitted)) this.#endHalt(submitted, 'skipped');
    else this.#move(submitted, 'skipped');
    this.#unsaved.delete(submitted);
  }

  leaveRecord(): void {
    this.#recordsLeft++;
  }

  /** An autosave begins. Its form may take over from an earlier one, and then shares its order. */
  takeOverLane(): void {
    if (this.#options.lane !== undefined || this.#latest) return;
    this.#ownLane = this.#unsaved.takeVacated(this.#destination.origin) ?? this.#ownLane;
  }

  /** An autosave ends. Gives a function to call once it has nothing more to send. */
  vacateLane(): () => void {
    if (this.#options.lane !== undefined) return noop;
    return this.#unsaved.vacate(this.#destination.origin, this.#ownLane);
  }

  #placeOf(value: T): Place {
    const option = this.#options.lane;
    const isOwn = typeof option === 'function';
    const lane = isOwn ? check('lane()', option(value), rules.string) : option;
    const laneKey = lane === undefined ? this.#ownLane : `lane ${lane}`;
    return { lane, laneKey, record: isOwn ? lane! : this.#recordsLeft };
  }

  /** `false` if the mode drops it. */
  #enqueue(submitted: SubmittedValue<T, R>): boolean {
    const previous = this.#unsaved
      .before(submitted)
      .find(({ issuer, place }) => issuer === this && place.record === submitted.place.record) as
      SubmittedValue<T, R> | undefined;
    const isBusy = previous && (previous.isUnderWay || previous.state === 'halted');
    if (isBusy && this.mode === 'drop') return false;
    this.#latest = submitted;
    this.#state.add(submitted);
    const sending = this.#createSending(submitted);
    this.#unsaved.accept(submitted);
    if (previous && this.mode === 'latest') this.#withdrawIfWaiting(previous, 'superseded');
    this.#queue.add(sending);
    return true;
  }

  #createSending(submitted: SubmittedValue<T, R>): Sending<T> {
    let resolve: (outcome: SubmissionOutcome<R>) => void;
    submitted.outcome = new Promise((settle) => (resolve = settle));
    const sending: Sending<T> = new Sending<T>(submitted, {
      destination: this.#destination,
      retry: this.#options.retry,
      timeout: this.#options.timeout,
      onState: (state) => this.#move(submitted, state),
      onEnd: (ending) => resolve(this.#onEnd(submitted, sending, ending as Ending<R>)),
    });
    this.#underWay.set(submitted, sending);
    // An autosave goes on submitting after the component is destroyed.
    this.#setTracked(true);
    return sending;
  }

  #onEnd(
    submitted: SubmittedValue<T, R>,
    { isFinal, isGivenUp }: Sending<T>,
    ending: Ending<R>,
  ): SubmissionOutcome<R> {
    const isStale = submitted.hasLaneOfItsOwn ? submitted.isReplaced : submitted !== this.#latest;
    this.#underWay.delete(submitted);
    if (ending.status === 'saved') this.#state.setResult(ending.result);
    if (ending.status === 'failed') submitted.error = ending.error;
    const halts = ending.status === 'failed' && this.#options.onError === 'halt' && !isFinal;
    if (halts) {
      this.#halted.add(submitted);
      this.#queue.halt(submitted.place.laneKey);
    }
    const isSkipped = isGivenUp && ending.status === 'failed';
    this.#move(submitted, halts ? 'halted' : isSkipped ? 'skipped' : ending.status);
    if (this.#isDestroyed) this.#windDown();
    return ending.status === 'saved' ? { ...ending, stale: isStale } : ending;
  }

  #move(submitted: SubmittedValue<T, R>, state: ValueState): void {
    this.#state.move(submitted, state);
    if (submitted.isDone && submitted === this.#latest) this.#latest = undefined;
    if (submitted.isDone) this.#unsaved.delete(submitted);
    submitted.keeper?.();
  }

  #withdrawIfWaiting(submitted: SubmittedValue<T, R>, status: 'superseded' | 'canceled'): void {
    if (submitted.state !== 'waiting') return;
    this.#queue.withdraw(this.#underWay.get(submitted)!, { status });
  }

  #haltedIn(lane: string | undefined): SubmittedValue<T, R>[] {
    // Bound to an event, `retry` and `skip` get an argument that is no lane.
    return [...this.#halted].filter(({ place }) => typeof lane !== 'string' || place.lane === lane);
  }

  #endHalt(submitted: SubmittedValue<T, R>, state: 'skipped' | 'failed'): void {
    this.#halted.delete(submitted);
    this.#move(submitted, state);
    this.#queue.resume(submitted.place.laneKey);
  }

  #outcomesUnderWay(): Promise<unknown> {
    return Promise.all([...this.#underWay.keys()].map(({ outcome }) => outcome));
  }

  /**
   * With the component gone, nobody can end a halt. The values behind it are canceled, except in
   * `latest` mode, where they replace the failed one.
   */
  #windDown(): void {
    const halted = [...this.#halted];
    // Withdrawing a value comes back here.
    this.#halted.clear();
    for (const failed of halted) {
      const { lane } = failed.place;
      const behind = [...this.#underWay.keys()].filter(({ place }) => place.lane === lane);
      if (this.mode !== 'latest') {
        for (const submitted of behind) this.#withdrawIfWaiting(submitted, 'canceled');
      }
      this.#endHalt(failed, 'failed');
    }
    this.#unsaved.releaseAbandoned(this);
    this.#setTracked(this.isBusy());
  }
}
