import { inject } from '@angular/core';
import { XOutbox } from '../outbox/outbox';
import type { RecordEdit, RecordTerms } from '../outbox/records/record-channel';
import type { OutboxEntry } from '../outbox/types';
import {
  apply,
  type Change,
  compose,
  conflictsOf,
  crossingOf,
  type Fields,
  follow,
  isEmpty,
  isSameJson,
  overlay,
  rebase,
  withCrossed,
  yieldTo,
} from '../values/change';
import { DeviceCopy } from './device-copy';
import { Draft } from './draft';
import type { RecordConflict } from './record';
import type { RecordForm } from './record-form';

export const NO_CHANGE: Change = { base: {}, mine: {} };

export interface OpenRecordTerms extends RecordTerms {
  readonly create: boolean;
}

/**
 * One user's record while a form shows it: the device's copy, and on top of that the change which
 * this tab has not stored yet. Needs an injection context.
 */
export class OpenRecord {
  readonly copy: DeviceCopy;
  readonly draft: Draft;
  /** Its `mine` is what the form shows. */
  local: Change;
  /** Why the last edit could be neither stored nor kept as a draft. */
  storeError: unknown;
  /** Whether the form has been given more than a list's row. */
  hasShownRecord = false;
  /** Whether the local change is only what another open tab has put in the draft. */
  isOthersEdit = false;
  readonly #outbox = inject(XOutbox);
  /** The device's copy as of the last `catchUp`. */
  #shownCopy: Fields | undefined;
  /** The edits that have left `local`, and that the copy may not have yet. */
  #inTransit: RecordEdit[] = [];
  #lastStore = Promise.resolve();
  /** Whether `local` is the draft, which other tabs may be working on too, with `#typed` on top. */
  #followsDraft = true;
  /** What the user has changed since the local change was last kept or stored. */
  #typed: Change | undefined;

  /** Throws a `TypeError` for a bad URL. */
  constructor(
    readonly terms: OpenRecordTerms,
    private readonly form: RecordForm,
    onChange: () => void,
    onAnswer: (edit: Change, result: Fields) => void,
  ) {
    const { blank } = form;
    this.local = { base: blank, mine: blank };
    this.copy = new DeviceCopy(terms, {
      written: (edit, result) => {
        this.#move((change) => follow(channel.substitute(change), edit, result));
        onAnswer(edit, result);
      },
      discarded: (edit) => this.#move((change) => follow(change, edit, edit.base)),
      lost: (edit) => {
        this.#followsDraft = false;
        this.local = compose(edit, this.local);
      },
      changed: onChange,
    });
    const { channel } = this.copy;
    this.draft = new Draft(channel, terms, () => form.fields);
  }

  get hasLocalEdit(): boolean {
    return !isEmpty(this.local);
  }

  /** Whether the first load is under way. What is typed meanwhile waits for it. */
  get isOpening(): boolean {
    return !this.#shownCopy && !this.copy.snapshot && !this.copy.readFailure;
  }

  /** Whether there is a local change that neither waits for the load nor has failed to be stored. */
  get canStore(): boolean {
    return this.hasLocalEdit && !this.isOpening && this.storeError === undefined;
  }

  /** Whether the form has been given the device's copy as it is now. */
  get isShowingCopy(): boolean {
    const { value } = this.copy;
    const isCurrent = !!this.#shownCopy && isSameJson(this.#shownCopy, value);
    return isCurrent && (this.hasLocalEdit || isSameJson(this.local.mine, value));
  }

  /** Whether the local change is made on the copy that was last shown, and nothing is in conflict. */
  get isCaughtUp(): boolean {
    return !!this.#shownCopy && !this.copy.theirs && isSameJson(this.local.base, this.#shownCopy);
  }

  /** Whether an edit has left `local` that the copy may not have yet. */
  get hasEditInTransit(): boolean {
    return this.#inTransit.length > 0;
  }

  get isBeingRemoved(): boolean {
    return this.copy.pending.some(({ edit }) => edit.intent === 'remove');
  }

  /** Whether the server lacks the record, and no edit would create it. */
  get isMissing(): boolean {
    const { snapshot, pending } = this.copy;
    if (!snapshot || snapshot.value) return false;
    return pending.length ? pending[0].edit.intent === 'update' : !this.#isNew;
  }

  /** The entries of its lane. Reactive. */
  entries(): OutboxEntry[] {
    return this.#outbox.entries().filter(({ lane }) => lane === this.copy.channel.lane);
  }

  conflict(): RecordConflict<Fields> | undefined {
    const contest = this.#contest();
    if (!contest) return undefined;
    const { change, theirs } = contest;
    const fields = conflictsOf(change, theirs).map((path) => path.join('.'));
    return fields.length ? { fields, mine: apply(change, theirs), theirs } : undefined;
  }

  /** The record that ends a conflict of the stored edits with no word from the user, if there is one. */
  mergeConflict(): Fields | undefined {
    const contest = this.copy.isCoherent ? this.#contest() : undefined;
    if (!contest) return undefined;
    const { change, theirs } = contest;
    const merged = this.terms.merge?.(change.base, change.mine, theirs);
    return merged ?? (conflictsOf(change, theirs).length ? undefined : apply(change, theirs));
  }

  noteEdit(edit: Change): void {
    this.#takeDraft();
    this.isOthersEdit = false;
    this.#typed = this.#typed ? compose(this.#typed, edit) : edit;
    this.local = { base: this.local.base, mine: apply(edit, this.local.mine) };
  }

  /** Gives a function that takes back the edits which are noted from now on. */
  checkpoint(): () => void {
    const [local, typed] = [this.local, this.#typed];
    return () => {
      this.local = local;
      this.#typed = typed;
    };
  }

  /** Puts the local change on top of the device's copy. `beforeMove` may still add to the change. */
  catchUp(beforeMove: (next: Fields) => void): void {
    const { copy } = this;
    this.#takeDraft(true);
    if (copy.isCoherent) this.#inTransit = [];
    this.local = copy.channel.substitute(this.local);
    // A list's row shows before the outbox has been read.
    const value = copy.isCoherent || (!this.#shownCopy && !copy.isSending) ? copy.value : undefined;
    if (!value || !this.form.canShow(copy.snapshot?.value ?? value, !!copy.snapshot?.value)) return;
    beforeMove(apply(this.local, value));
    this.local = this.#movedOnto(value);
    this.#shownCopy = value;
    this.hasShownRecord ||= !!copy.snapshot;
  }

  /**
   * Hands the local change to the outbox, and takes it back if that fails. One that is not `isValid`
   * stays, but for the `mine` of `extra`.
   */
  store(extra: Partial<RecordEdit> = {}, isValid = true): Promise<void> {
    const { base, mine } = this.local;
    const change = { base, mine: isValid ? mine : (extra.mine ?? base) };
    this.local = { base: change.mine, mine };
    this.#followsDraft = false;
    const edit = this.#editOf(change, { ...extra, ...change });
    this.#inTransit.push(edit);
    this.#lastStore = this.copy.add(edit).then(
      () => (isValid && !this.#followsDraft ? this.#keep(NO_CHANGE) : this.keepDraft()),
      (error) => {
        this.local = { ...this.local, base: overlay(change, base, this.local.base) };
        this.keepDraft();
        this.storeError = error;
      },
    );
    return this.#lastStore;
  }

  whenStored(): Promise<void> {
    return this.#lastStore;
  }

  /** Keeps the local change on the device, without sending it. */
  keepDraft(): void {
    if ((this.#followsDraft && !this.#typed) || this.terms.author.id === undefined) return;
    this.#takeDraft();
    this.#keep();
  }

  #keep(change = this.local): void {
    try {
      this.draft.keep(change);
      this.#followsDraft = true;
      this.#typed = change === this.local || !this.hasLocalEdit ? undefined : this.local;
      this.storeError = undefined;
    } catch (error) {
      this.storeError = error;
    }
  }

  /**
   * Ends a conflict for the stored edits, in the server's favour, or has a missing record made again.
   * The user's `choice` becomes the local change. Gives what the next edit has to say of this, with
   * as its `mine` the part of the choice that was valid when it was stored.
   */
  settle(choice: 'mine' | 'theirs' | Fields): Partial<RecordEdit> | undefined {
    const chosenFields = typeof choice === 'string' ? {} : choice;
    const seen = this.copy.pending.map(({ id }) => id);
    this.#followsDraft = false;
    if (this.isMissing) {
      this.local = { base: {}, mine: { ...this.local.mine, ...chosenFields } };
      return { intent: 'create', settles: {}, seen };
    }
    const contest = this.#contest();
    if (!contest) return undefined;
    const { change, stored, theirs } = contest;
    const settles = this.copy.theirs!;
    // Not the form's value, which may not show the other side's changes to other fields yet.
    const merge = choice === 'theirs' ? yieldTo : apply;
    const base = yieldTo(stored, settles);
    const unchecked = {
      base: merge(stored, theirs),
      mine: { ...merge(change, theirs), ...chosenFields },
    };
    this.local = { base, mine: unchecked.mine };
    return { settles, seen, mine: overlay(unchecked, base, unchecked.base) };
  }

  /** A record that the server lacks goes back to `blank`. */
  async revert(blank: Fields): Promise<void> {
    this.#replaceLocal(this.copy.snapshot?.value ?? blank);
    await this.copy.discardAll();
  }

  /** The text stays in the form. */
  async remove(): Promise<void> {
    this.#replaceLocal(this.local.mine);
    this.copy.hasExisted = true;
    await this.copy.add(this.#editOf(this.local, { intent: 'remove' }));
  }

  get #isNew(): boolean {
    const { channel, hasExisted } = this.copy;
    return (this.terms.create || !!channel.shape.createAt) && !hasExisted;
  }

  /** What the local change was made on has changed, and a draft of it has to say so too. */
  #move(move: (change: Change) => Change): void {
    const before = this.local.base;
    this.local = move(this.local);
    const isKept = this.#followsDraft && !this.#typed && this.draft.own;
    if (isKept && !this.draft.hasNews && !isSameJson(before, this.local.base)) this.#keep();
  }

  /** Gives up the local change and the draft. */
  #replaceLocal(value: Fields): void {
    this.#takeDraft(true);
    this.#followsDraft = false;
    this.local = { base: value, mine: value };
    this.keepDraft();
  }

  #movedOnto(value: Fields): Change {
    const { local } = this;
    if (
      this.#shownCopy &&
      !isSameJson(value, this.#shownCopy) &&
      conflictsOf(local, value).length
    ) {
      const mine = this.terms.merge?.(local.base, local.mine, value);
      if (mine) return { base: value, mine };
    }
    return rebase(local, value);
  }

  /**
   * Follows what other tabs have done to the draft, in the fields that are not being typed here. It
   * takes new values only if the form `willShow` them, since nothing else would validate them.
   */
  #takeDraft(willShow = false): void {
    if (!this.#followsDraft || this.terms.author.id === undefined || !this.draft.hasNews) return;
    const { base } = this.local;
    const former = this.draft.own ?? NO_CHANGE;
    const typed = this.#typed ?? NO_CHANGE;
    const draft = this.draft.adopt((stored) =>
      willShow
        ? crossingOf(stored, typed)
        : { base: stored.mine, mine: apply(former, stored.base) },
    );
    this.isOthersEdit = !!draft && !!this.#shownCopy && !this.#typed;
    // What has left the draft is in the outbox. It is no edit of this tab's, but stays in view.
    const stillLocal = [draft ?? NO_CHANGE, typed];
    const handedOver = stillLocal.reduce(
      (fields, change) => overlay(change, base, fields),
      apply(former, base),
    );
    const under =
      draft && willShow && !this.#shownCopy ? overlay(typed, base, draft.base) : handedOver;
    const kept = rebase(draft ?? NO_CHANGE, under);
    this.local = { base: kept.base, mine: apply(typed, kept.mine) };
  }

  #contest(): { change: Change; stored: Change; theirs: Fields } | undefined {
    const { pending, theirs } = this.copy;
    if (!theirs || this.isBeingRemoved) return undefined;
    const inTransit = this.copy.isCoherent ? [] : this.#inTransit;
    if (inTransit.some(({ settles }) => settles)) return undefined;
    const edits: Change[] = [...pending.map(({ edit }) => edit), ...inTransit];
    const stored = edits.reduce(compose);
    // Where two tabs have changed a field, the other side is the earlier tab.
    const rival = withCrossed([...edits, this.local], theirs);
    return { change: compose(stored, this.local), stored, theirs: rival };
  }

  #editOf(change: Change, extra: Partial<RecordEdit>): RecordEdit {
    const intent = this.#isNew ? 'create' : 'update';
    const { snapshot, channel } = this.copy;
    return {
      ...change,
      ...channel.shape,
      intent,
      snapshot,
      needsOwnMerge: !!this.terms.merge,
      ...extra,
    };
  }
}
