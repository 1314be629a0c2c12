import { DestroyRef, DOCUMENT, inject, untracked } from '@angular/core';
import { ɵinjectClock, ɵlisten, ɵtrackUnsavedWork } from 'ngx-xqueue/angular/private';
import { Subscription } from 'rxjs';
import { PageExit } from '../submission/page-exit';
import type { Submission, SubmissionOutcome } from '../submission/submission';
import { SubmissionQueue } from '../submission/submission-queue';
import { snapshot } from '../values/snapshot';
import { Debouncer } from './debouncer';
import { Saves } from './saves';
import { type AutosaveSource, followSource } from './sources/autosave-source';
import type { Reading, Source } from './sources/source';
import { ValidatorWait } from './validator-wait';

/** The options of `autosave`, with their defaults. */
export interface AutosaverSettings<T> {
  readonly debounce: number;
  readonly maxWait: number;
  readonly isValid: (value: T) => boolean;
}

type Outcome<R> = Promise<SubmissionOutcome<R> | undefined>;

/** Decides when the value of a form is submitted. Needs an injection context. */
export class Autosaver<T, R> {
  readonly #queue = inject(SubmissionQueue);
  readonly #pageExit = new PageExit((isClosing) => this.#onPageExit(isClosing));
  readonly #settings: AutosaverSettings<T>;
  readonly #source: Source<T>;
  readonly #saves: Saves<T, R>;
  readonly #debouncer: Debouncer;
  readonly #validatorWait: ValidatorWait;
  /** The newest valid value that has not been submitted. The form may be invalid by now. */
  #validEdit: { readonly value: T } | undefined;
  /** A required input or query has no value at first. */
  #phase: 'unreadable' | 'following' | 'closed' = 'unreadable';
  #asyncLoads = 0;
  #isDismissed = false;

  constructor(
    source: AutosaveSource<T>,
    submission: Submission<T, R>,
    settings: AutosaverSettings<T>,
  ) {
    const clock = ɵinjectClock();
    this.#settings = settings;
    this.#source = followSource(source, {
      changed: () => untracked(() => this.#onChanged()),
      loaded: () => untracked(() => this.#onLoaded()),
    });
    this.#debouncer = new Debouncer(clock, settings.maxWait, () => this.#onPause());
    this.#validatorWait = new ValidatorWait(clock, () => this.#readEdit()?.validity === 'pending');
    const setTracked = ɵtrackUnsavedWork({
      isUnsaved: () => untracked(() => this.#isUnsaved()),
      flush: () => this.flush(),
      settle: () => this.#validatorWait.run(() => this.#saves.settle()),
      dismiss: () => (this.#isDismissed = true),
    });
    this.#saves = new Saves(submission, () => setTracked(false));
    // Text that a control holds back changes nothing that the source could report.
    ɵlisten(inject(DOCUMENT), 'input', () => {
      if (this.#hasUncommittedText()) this.#pageExit.setHasWork(true);
    });
    inject(DestroyRef).onDestroy(() => untracked(() => this.#onDestroy()));
    try {
      this.markSaved();
    } catch {
      // The source is unreadable. Its first value will be taken as saved.
    }
  }

  flush(): Outcome<R> {
    this.#debouncer.stop();
    return untracked(() =>
      this.#validatorWait.run(() => {
        const edit = this.#readEdit();
        const resent = this.#saves.resendFailed(edit?.validity === 'valid' ? edit : undefined);
        if (!edit) return resent;
        return edit.validity === 'valid' ? this.#submit(snapshot(edit.value)) : undefined;
      }),
    );
  }

  markSaved(): void {
    untracked(() => {
      this.#source.markLoaded?.();
      this.#saves.forgetRecordOf(this.#takeAsSaved());
    });
  }

  load(putRecord: () => unknown): Promise<void> {
    return untracked(() => {
      this.#commitText();
      return this.#validatorWait.run(() => this.#loadNow(putRecord));
    });
  }

  async #loadNow(putRecord: () => unknown): Promise<void> {
    this.#commitText();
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
    this.#saves.leaveRecord();
    this.#source.markLoaded?.();
    try {
      this.#takeAsSaved();
    } catch (error) {
      if (this.#phase !== 'unreadable') throw error;
    }
  }

  #onChanged(): void {
    if (this.#phase === 'unreadable') return this.markSaved();
    const edit = this.#readEdit();
    this.#validatorWait.wake();
    this.#updatePageExit();
    if (!edit) {
      this.#validEdit = undefined;
      this.#debouncer.stop();
      return;
    }
    this.#isDismissed = false;
    if (edit.validity === 'valid') this.#validEdit = { value: snapshot(edit.value) };
    // A record that is on its way may replace the text at any moment, so no edit is put off.
    this.#debouncer.restart(this.#asyncLoads ? 0 : this.#settings.debounce);
  }

  #onLoaded(): void {
    if (this.#validEdit) this.#submit(this.#validEdit.value);
    this.#takeAsSaved();
  }

  #onPause(): void {
    this.#validatorWait.run(() => {
      const edit = this.#readEdit();
      if (edit?.validity === 'valid') this.#submit(snapshot(edit.value));
    });
  }

  /** All of this has to happen during the event: the page may get no further task. */
  #onPageExit(isClosing: boolean): void {
    this.#commitText();
    this.#submitLastValue(false);
    this.#queue.handOverToOutbox(isClosing);
    if (this.#readEdit()?.validity === 'pending') this.#onPause();
  }

  #onDestroy(): void {
    this.#debouncer.stop();
    if (this.#phase === 'following') this.#source.detach?.();
    this.#saves.orphan();
    if (this.#hasUncommittedText()) this.#saves.markEditLost();
    const appWatch = new Subscription();
    this.#validatorWait.run(() => {
      try {
        this.#submitLastValue(true);
      } finally {
        this.#phase = 'closed';
        this.#debouncer.stop();
        this.#source.stop?.();
        this.#saves.close();
        appWatch.unsubscribe();
      }
    });
    // The wait for a validator must not outlast the app.
    appWatch.add(this.#queue.accepted.subscribe({ complete: () => this.#validatorWait.expire() }));
  }

  /**
   * Submits the form's value, or the last valid one if that is invalid, and all that have failed.
   * With `trustPending`, a validator that has not answered in time leaves the verdict to the server.
   */
  #submitLastValue(trustPending: boolean): void {
    const edit = this.#readEdit();
    const isUsable = edit?.validity === 'valid' || (trustPending && edit?.validity === 'pending');
    const next = isUsable ? { value: snapshot(edit.value) } : edit && this.#validEdit;
    this.#saves.resendFailed(next);
    if (next) this.#submit(next.value);
  }

  #submit(value: T): Outcome<R> {
    this.#debouncer.stop();
    this.#validEdit = undefined;
    const outcome = this.#saves.submit(value);
    this.#updatePageExit();
    return outcome;
  }

  #updatePageExit(): void {
    this.#pageExit.setHasWork(!!this.#readEdit() || this.#hasUncommittedText());
  }

  #takeAsSaved(): T {
    const value = snapshot(this.#source.read().value);
    this.#debouncer.stop();
    this.#validEdit = undefined;
    this.#saves.setBaseline(value);
    if (this.#phase === 'unreadable') this.#phase = 'following';
    this.#updatePageExit();
    return value;
  }

  /** The form's value, if it has been neither submitted nor loaded. */
  #readEdit(): Reading<T> | undefined {
    if (this.#phase !== 'following') return undefined;
    const { value, validity } = this.#source.read();
    if (!this.#saves.isNew(value)) return undefined;
    const failsIsValid = validity !== 'invalid' && !this.#settings.isValid(value);
    return { value, validity: failsIsValid ? 'invalid' : validity };
  }

  #commitText(): void {
    if (this.#phase === 'following') this.#source.commitText?.();
  }

  #hasUncommittedText(): boolean {
    return this.#phase === 'following' && !!this.#source.hasUncommittedText?.();
  }

  #isUnsaved(): boolean {
    if (this.#phase === 'closed') return !this.#isDismissed && this.#saves.hasUnsaved;
    return !!this.#readEdit() || this.#hasUncommittedText() || this.#saves.hasUnsaved;
  }
}
