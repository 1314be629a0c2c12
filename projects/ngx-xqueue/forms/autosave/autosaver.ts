import { untracked } from '@angular/core';
import { injectOwner } from '../../angular/owner/owner';
import { trackUnsavedWork } from '../../angular/unsaved-work';
import type { SubmissionOutcome } from '../submission/submission';
import type { Submitter } from '../submission/submitter';
import { changedFields } from '../values/changed-fields';
import { isSame } from '../values/is-same';
import { snapshot } from '../values/snapshot';
import { FormWatcher } from '../watching/form-watcher';
import type { AutosaveSource } from '../watching/sources/autosave-source';
import type { Validity } from '../watching/sources/source';
import { AutosavedValues, type Edit } from './autosaved-values';

/** The options of `autosave`, with their defaults. */
export interface AutosaverSettings<T> {
  readonly debounce: number;
  readonly maxWait: number;
  readonly isValid: (value: T) => boolean;
}

type Outcome<R> = Promise<SubmissionOutcome<R> | undefined>;

type CheckedEdit<T> = Edit<T> & { readonly validity: Validity };

/** Decides which value of a form is submitted, and as whose. Needs an injection context. */
export class Autosaver<T, R> {
  readonly #owner = injectOwner('autosave');
  readonly #submitter: Submitter<T, R>;
  readonly #settings: AutosaverSettings<T>;
  readonly #form: FormWatcher<T>;
  readonly #values: AutosavedValues<T, R>;
  /** The form's value at the last look, and the value that its record was loaded with. */
  #seen: { readonly value: T; readonly loaded: T } | undefined;
  /** What the form held at the last look, if that has been neither submitted nor loaded. */
  #edit: CheckedEdit<T> | undefined;
  /** The newest valid edit that has not been submitted. The form may be invalid by now. */
  #validEdit: Edit<T> | undefined;
  /** Whether the app has changed the form without an event, since the last event. */
  #isPatched = false;
  #isClosed = false;
  #asyncLoads = 0;
  #isDismissed = false;

  constructor(
    source: AutosaveSource<T>,
    submission: Submitter<T, R>,
    settings: AutosaverSettings<T>,
  ) {
    this.#settings = settings;
    this.#submitter = submission;
    const setTracked = trackUnsavedWork({
      isUnsaved: () => untracked(() => this.#isUnsaved()),
      flush: () => {
        this.#form.commitComposition();
        return this.flush();
      },
      settle: () => this.#form.validatorWait.run(() => this.#values.settle()),
      dismiss: () => (this.#isDismissed = true),
    });
    this.#values = new AutosavedValues(submission, () => setTracked(false));
    this.#form = new FormWatcher(source, settings.maxWait, {
      changed: () => this.#onChanged(),
      loaded: () => this.#onLoaded(),
      patched: () => (this.#isPatched = true),
      awaitsValidator: () => this.#look()?.validity === 'pending',
      wouldBeLost: () =>
        submission.options.guard !== false &&
        this.#edit?.validity === 'pending' &&
        this.#owner.canSendAs(this.#edit.author.id),
      typed: () => (this.#isDismissed = false),
      paused: () => this.#onPause(),
      exiting: () => this.#onPageExit(),
      destroyed: () => this.#onDestroyed(),
      closed: () => this.#close(),
    });
    try {
      this.#takeAsSaved();
    } catch {
      // A required input or query has no value at first. Its first value will be taken as saved.
    }
  }

  flush(): Outcome<R> {
    this.#form.debouncer.stop();
    return untracked(() =>
      this.#form.validatorWait.run(() => {
        const edit = this.#look();
        const resent = this.#values.resendFailed(edit?.validity === 'valid' ? edit : undefined);
        if (!edit) return resent;
        return edit.validity === 'valid' ? this.#submit(edit) : undefined;
      }),
    );
  }

  markSaved(): void {
    untracked(() => {
      this.#form.source.markLoaded?.();
      this.#values.giveUpRecordOf({
        value: this.#takeAsSaved(),
        author: this.#owner.authorOrUnknown(),
      });
    });
  }

  load(putRecord: () => unknown): Promise<void> {
    return untracked(() => {
      this.#form.commitText();
      return this.#form.validatorWait.run(() => this.#loadNow(putRecord));
    });
  }

  async #loadNow(putRecord: () => unknown): Promise<void> {
    this.#form.commitText();
    this.#submitLastValue(true);
    const loading = putRecord();
    if (typeof (loading as PromiseLike<unknown> | undefined)?.then === 'function') {
      this.#asyncLoads++;
      try {
        await loading;
      } finally {
        this.#asyncLoads--;
      }
    }
    this.#submitter.leaveRecord();
    this.#form.source.markLoaded?.();
    try {
      this.#takeAsSaved();
    } catch (error) {
      if (this.#seen) throw error;
    }
  }

  #onChanged(): void {
    if (!this.#seen) return this.markSaved();
    const edit = this.#look();
    this.#form.validatorWait.wake();
    this.#updateHasWork();
    if (!edit) return this.#form.debouncer.stop();
    this.#isDismissed = false;
    // A record that is on its way may replace the text at any moment, so no edit is put off.
    this.#form.debouncer.restart(this.#asyncLoads ? 0 : this.#settings.debounce);
  }

  #onLoaded(): void {
    if (this.#validEdit) this.#submit(this.#validEdit);
    this.#takeAsSaved();
  }

  #onPause(): void {
    this.#form.validatorWait.run(() => {
      const edit = this.#look();
      if (edit?.validity === 'valid') this.#submit(edit);
    });
  }

  #onPageExit(): void {
    this.#form.commitText();
    this.#submitLastValue(false);
    this.#submitter.lanes.handOverToOutbox();
    if (this.#look()?.validity === 'pending') this.#onPause();
  }

  #onDestroyed(): void {
    const edit = this.#look();
    this.#values.orphan(edit?.validity === 'pending' ? edit : undefined);
    this.#values.hasLostEdit = this.#form.hasUncommittedText();
  }

  #close(): void {
    try {
      this.#submitLastValue(true);
    } finally {
      this.#isClosed = true;
      this.#values.close();
    }
  }

  /** Submits the form's value, or the last valid one if that is invalid, and all that have failed. */
  #submitLastValue(trustPending: boolean): void {
    this.#look();
    this.#submitLastSeen(trustPending);
  }

  /** With `trustPending`, a validator that has not answered in time leaves the verdict to the server. */
  #submitLastSeen(trustPending: boolean): void {
    const edit = trustPending && this.#edit?.validity === 'pending' ? this.#edit : this.#validEdit;
    this.#values.resendFailed(edit);
    if (edit) this.#submit(edit);
  }

  #submit(edit: Edit<T>): Outcome<R> {
    this.#form.debouncer.stop();
    if (this.#edit?.value === edit.value) this.#edit = undefined;
    this.#validEdit = undefined;
    const outcome = this.#values.submit(edit);
    this.#updateHasWork();
    return outcome;
  }

  #updateHasWork(): void {
    this.#form.setHasWork(!!this.#edit || this.#form.hasUncommittedText());
  }

  #takeAsSaved(): T {
    const value = snapshot(this.#form.source.read().value);
    this.#form.debouncer.stop();
    this.#seen = { value, loaded: value };
    this.#edit = undefined;
    this.#validEdit = undefined;
    this.#isPatched = false;
    this.#values.setBaseline(value);
    this.#updateHasWork();
    return value;
  }

  /** Takes in what the form holds now, and gives it if it has been neither submitted nor loaded. */
  #look(): CheckedEdit<T> | undefined {
    if (!this.#seen || this.#isClosed) return undefined;
    const { source } = this.#form;
    const isPatchOfEdit = this.#isPatched && !!source.takePatch?.((live) => this.#keepsEdit(live));
    const reading = source.read();
    // After a patch, even an event that brings back the saved value is an edit.
    if (this.#isPatched && !source.hasPatch?.()) {
      this.#isPatched = false;
      this.#values.doubtBaseline();
    }
    const hasChanged = !isSame(reading.value, this.#seen.value);
    const value = hasChanged ? snapshot(reading.value) : this.#seen.value;
    if (hasChanged && this.#isAnotherRecord(value)) {
      this.#submitLastSeen(true);
      this.#takeAsSaved();
      return undefined;
    }
    const author =
      this.#edit && (!hasChanged || isPatchOfEdit)
        ? this.#edit.author
        : this.#owner.authorOrUnknown();
    if (this.#edit && this.#edit.author.id !== author.id) this.#submitLastSeen(true);
    this.#seen = { ...this.#seen, value };
    this.#noteEdit({ value, author, validity: reading.validity });
    return this.#edit;
  }

  #noteEdit(edit: CheckedEdit<T>): void {
    if (!this.#values.isNew(edit.value)) {
      this.#edit = undefined;
      this.#validEdit = undefined;
      return;
    }
    const failsIsValid = edit.validity !== 'invalid' && !this.#settings.isValid(edit.value);
    this.#edit = failsIsValid ? { ...edit, validity: 'invalid' } : edit;
    if (this.#edit.validity === 'valid') this.#validEdit = this.#edit;
  }

  /** A patch is saved with an edit, unless it overwrites that and more, as another record would. */
  #keepsEdit(patched: T): boolean {
    if (!this.#edit) return false;
    const fields = changedFields(this.#edit.value, patched);
    const edited = this.#values.changedFields(this.#edit.value);
    return fields.length < 2 || !fields.some((field) => edited.includes(field));
  }

  /**
   * Whether the app has put another record into the form without `load`. If only the field that names
   * the lane has changed, it may be the same record under a new name.
   */
  #isAnotherRecord(value: T): boolean {
    const { value: previous, loaded } = this.#seen!;
    if (!this.#values.areOfTwoRecords(previous, value)) return false;
    const [field, ...others] = changedFields(previous, value);
    const carriesEdits = changedFields(loaded, value).length > 1;
    return others.length > 0 || !(carriesEdits || this.#form.source.isEdited?.(field));
  }

  #isUnsaved(): boolean {
    if (this.#isClosed) return !this.#isDismissed && this.#values.hasUnsaved;
    return !!this.#look() || this.#form.hasUncommittedText() || this.#values.hasUnsaved;
  }
}
