import { computed, DestroyRef, effect, inject, signal, untracked } from '@angular/core';
import { type Author, Owner } from '../../angular/owner/owner';
import { trackUnsavedWork } from '../../angular/unsaved-work';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { FieldErrors } from '../field-errors/field-errors';
import { snapshot } from '../values/snapshot';
import type { Destination } from './destination';
import { isSameAuthor, onArrival } from './next-step';
import { RecentValues } from './recent-values';
import { type Ending, isUnderWay, type Save, type Sender } from './save';
import { type NewSave, SaveLanes } from './save-lanes';
import type {
  Submission,
  SubmissionOptions,
  SubmissionOutcome,
  SubmissionStatus,
} from './submission';

/**
 * The lane of the autosaves that name none, while one that is gone has values left. Nothing tells
 * whether another form shows the same record, so their values keep one order.
 */
const LEFT_BEHIND = Symbol('left behind');

/** Where a submission puts a value. */
type Place = Pick<Save, 'laneName' | 'record'>;

/** The implementation of `Submission`. Its signals derive from its values. Needs an injection context. */
export class Submitter<T, R> implements Submission<T, R>, Sender {
  readonly owner = inject(Owner);
  readonly lanes = inject(SaveLanes);
  /** Its values that have not ended, in the order of accepting. */
  readonly saves = new Set<Save>();
  isAutosaved = false;
  hasLeft = false;
  readonly #recent = inject(RecentValues);
  readonly #revision = signal(0);
  readonly #result = signal<R | undefined>(undefined);
  readonly #fieldErrors: FieldErrors;
  /** Why a value was not accepted, until another is saved. */
  #notAccepted: Save['failure'];
  #wasLastSaved = false;
  /** The record of the last result, and the values that were submitted while its form showed a refusal. */
  #resultRecord: Save['record'] | undefined;
  readonly #corrections = new WeakSet<Save>();
  #recordsLeft = 0;
  #latestOrder = 0;
  #isDestroyed = false;
  readonly #setTracked = trackUnsavedWork({
    isUnsaved: () => this.isBusy() || (!!this.#failure() && !this.#isDestroyed),
    settle: () => this.status() === 'saving' && outcomesOf([...this.saves].filter(isUnderWay)),
  });

  readonly #list = computed(() => {
    this.#revision();
    return [...this.saves];
  });
  readonly #failure = computed(() => {
    const failures = this.#list().flatMap(({ failure }) => failure ?? []);
    return this.#notAccepted ?? failures.sort((a, b) => a.turn - b.turn).at(-1);
  });
  readonly result = this.#result.asReadonly();
  /** What the outbox has stored may be refused later. */
  readonly #refusal = computed(() => {
    const result = this.result();
    return result && !this.isBusy() ? this.destination.refusalOf?.(result) : undefined;
  });
  readonly error = computed(() => this.#failure()?.error ?? this.#refusal());
  readonly isBusy = computed(() => this.#list().some(isUnderWay));
  readonly waiting = computed(() => this.#list().filter(is('waiting')).length);
  readonly status = computed((): SubmissionStatus => {
    if (this.#list().some(is('halted'))) return 'halted';
    if (this.isBusy()) return 'saving';
    if (this.#failure() || this.#refusal()) return 'failed';
    return this.#wasLastSaved ? 'saved' : 'idle';
  });
  readonly fieldErrors: Submission<T, R>['fieldErrors'];

  constructor(
    readonly destination: Destination<T, R>,
    readonly options: SubmissionOptions<T>,
  ) {
    this.#fieldErrors = new FieldErrors(options.form, options.readFieldErrors);
    this.fieldErrors = this.#fieldErrors.messages;
    if (destination.refusalOf) this.#followRefusals();
    inject(DestroyRef).onDestroy(() => {
      this.#isDestroyed = true;
      this.#recent.forget(this);
      untracked(() => this.#windDown());
    });
  }

  submit(value: T): Promise<SubmissionOutcome<R>> {
    const accepted = this.accept(value);
    return 'status' in accepted ? Promise.resolve(accepted) : accepted.outcome;
  }

  async retry(lane?: string): Promise<SubmissionOutcome<R>> {
    const halted = this.#haltedIn(lane);
    untracked(() => {
      for (const save of halted) this.lanes.requeue(save, 0);
      for (const save of halted) this.lanes.advance(save.lane);
    });
    const outcomes = (await outcomesOf(halted)) as SubmissionOutcome<R>[];
    const failure = outcomes.find(({ status }) => status === 'failed');
    return failure ?? outcomes.at(-1) ?? { status: 'dropped' };
  }

  skip(lane?: string): void {
    untracked(() => this.giveUp(this.#haltedIn(lane).slice(-1)));
  }

  /**
   * `submit`, for a value that an autosave keeps, and whose place it may have reserved. Gives the
   * outcome of one that is not accepted.
   */
  accept(
    value: T,
    kept?: { author: Author; keeper: () => void; order?: number },
  ): Save<T, R> | SubmissionOutcome<R> {
    return untracked(() => {
      let fields: NewSave;
      try {
        fields = this.#describe(snapshot(value), kept?.author ?? this.owner.author(), kept?.keeper);
      } catch (error) {
        this.#notAccepted = { error, turn: 0 };
        this.#touch();
        return { status: 'failed', error };
      }
      return (
        (this.#enqueue(fields, kept?.order) as Save<T, R> | undefined) ?? { status: 'dropped' }
      );
    });
  }

  /** Holds a place for a value that may follow. `undefined` if the `lane` function fails on it. */
  reserve(value: T, author: Author): Save | undefined {
    const place = this.placeOf(value);
    const fields = place && { ...place, sender: this, value, author };
    return fields && this.lanes.reserve(fields, this.#laneKeyOf(fields));
  }

  /** `undefined` if the `lane` function fails on `value`. */
  placeOf(value: T): Place | undefined {
    try {
      return this.#placeOf(value);
    } catch {
      return undefined;
    }
  }

  /** Sends the values no more. An attempt in flight runs to its end. */
  giveUp(saves: readonly Save[]): void {
    for (const save of saves) {
      save.keeper = undefined;
      if (save.state.kind === 'sending') save.finality = 'givenUp';
      else this.lanes.end(save, 'skipped');
    }
    for (const { lane } of saves) this.lanes.advance(lane);
  }

  /** The next values belong to another record. */
  leaveRecord(): void {
    this.#recordsLeft++;
    this.#fieldErrors.reset();
  }

  /** Its autosave's form is gone. */
  leave(): void {
    this.hasLeft = true;
    this.lanes.merge(this, LEFT_BEHIND);
  }

  onChange(save: Save): void {
    const { state } = save;
    if (state.kind === 'ended') this.saves.delete(save);
    if (state.kind === 'ended' && state.how === 'skipped') this.#wasLastSaved = false;
    this.#touch();
    if (this.#isDestroyed) this.#setTracked([...this.saves].some(isUnderWay));
  }

  onEnding(save: Save, ending: Ending): SubmissionOutcome<R> {
    const isLatest = save.order === this.#latestOrder;
    if (ending.status === 'failed') {
      if (isLatest) this.#fieldErrors.show(ending.error);
      if (this.#isDestroyed) this.#windDown();
    }
    if (ending.status !== 'saved') return ending;
    const result = ending.result as R;
    const last = untracked(this.#result);
    const corrects =
      this.#corrections.has(save) && untracked(() => this.destination.refusalOf!(last!));
    if (corrects) this.destination.withdraw!(last!);
    this.#result.set(result);
    this.#resultRecord = save.record;
    this.#wasLastSaved = true;
    this.#notAccepted = undefined;
    if (isLatest) this.#fieldErrors.clear();
    for (const earlier of save.lane.saves) {
      if (earlier.order > save.order) break;
      if (earlier.sender === this && !is('failed')(earlier)) earlier.failure = undefined;
    }
    this.#touch();
    const stale = typeof save.record === 'string' ? !!save.successor : !isLatest;
    return { status: 'saved', result, stale };
  }

  #describe(value: T, author: Author, keeper: (() => void) | undefined): NewSave {
    return { ...this.#placeOf(value), sender: this, value, author, keeper };
  }

  #placeOf(value: T): Place {
    const { lane } = this.options;
    if (typeof lane !== 'function') return { laneName: lane, record: this.#recordsLeft };
    const laneName = check('lane()', lane(value), rules.string);
    return { laneName, record: laneName };
  }

  #laneKeyOf({ laneName, author }: NewSave): unknown {
    if (laneName !== undefined) return laneName;
    const isTied = (other: Save): boolean =>
      other.sender === this ||
      (other.sender.hasLeft && other.author.id === author.id && !is('lost')(other));
    const joins =
      this.hasLeft || (this.isAutosaved && this.lanes.savesIn(LEFT_BEHIND).some(isTied));
    if (joins) this.lanes.merge(this, LEFT_BEHIND);
    return joins ? LEFT_BEHIND : this;
  }

  /** Gives the value whose outcome it has, or `undefined` if the mode drops it. */
  #enqueue(fields: NewSave, order: number | undefined): Save | undefined {
    const { lanes } = this;
    const key = this.#laneKeyOf(fields);
    const now = lanes.clock.now();
    const previous = this.#lastVersionOf(fields, lanes.savesIn(key));
    const fate = previous && onArrival(previous);
    if (fate === 'drop') return undefined;
    const mayBeTwin = !fields.keeper && this.options.dedupe !== false;
    const twin = mayBeTwin && this.#recent.twinOf(fields.laneName ?? this, fields, now);
    if (twin) return twin;

    const save = lanes.reserve(fields, key, order);
    if (!this.#isDestroyed) this.#recent.note(fields.laneName ?? this, save, now);
    if (this.options.form && this.#refusal() && save.record === this.#resultRecord)
      this.#corrections.add(save);
    this.saves.add(save);
    this.#latestOrder = save.order;
    this.#fieldErrors.onSubmit(save.value);
    lanes.requeue(save);
    if (previous) previous.successor = save;
    if (fate === 'supersede') lanes.end(previous!, 'superseded');
    lanes.advance(save.lane);
    return save;
  }

  #lastVersionOf(fields: NewSave, lane: readonly Save[]): Save | undefined {
    for (let i = lane.length - 1; i >= 0; i--) {
      const save = lane[i];
      const isVersion = save.record === fields.record && isSameAuthor(save, fields);
      if (isVersion && this.saves.has(save)) return save.successor ? undefined : save;
    }
    return undefined;
  }

  /** The latest failure last. */
  #haltedIn(lane: string | undefined): Save[] {
    // Bound to an event, `retry` and `skip` get an argument that is no lane.
    return [...this.saves]
      .filter((save) => is('halted')(save) && (typeof lane !== 'string' || save.laneName === lane))
      .sort((a, b) => a.failure!.turn - b.failure!.turn);
  }

  #followRefusals(): void {
    effect(() => {
      const error = this.#refusal();
      untracked(() => (error ? this.#fieldErrors.show(error) : this.#fieldErrors.clear()));
    });
  }

  /**
   * With the component gone, nobody can end a halt or see a failure. The values behind a halt are
   * canceled, unless they replace the failed one or an autosave keeps them.
   */
  #windDown(): void {
    const { lanes } = this;
    const all = [...this.saves];
    for (const halted of all.filter(is('halted'))) {
      const isBehind = (save: Save): boolean => save.lane === halted.lane && !save.keeper;
      const behind =
        this.options.mode === 'latest' ? [] : all.filter(is('waiting')).filter(isBehind);
      for (const save of behind) lanes.end(save, 'canceled');
      lanes.release(halted);
    }
    for (const save of all) if (is('lost')(save) && !save.keeper) lanes.end(save, 'canceled');
    this.#setTracked([...this.saves].some(isUnderWay));
    for (const lane of new Set(all.map((save) => save.lane))) lanes.advance(lane);
  }

  #touch(): void {
    untracked(() => this.#revision.update((revision) => revision + 1));
  }
}

function is(kind: Save['state']['kind']): (save: Save) => boolean {
  return ({ state }) => state.kind === kind;
}

function outcomesOf(saves: Save[]): Promise<SubmissionOutcome<unknown>[]> {
  return Promise.all(saves.map(({ outcome }) => outcome));
}
