import { DestroyRef, DOCUMENT, inject, untracked } from '@angular/core';
import { APP_END } from '../../angular/app-end';
import { injectClock } from '../../angular/inject-clock';
import { listen } from '../../angular/listen';
import { PAGE } from '../../angular/page-token';
import { noop } from '../../util/reporting';
import { Composition } from './composition';
import { Debouncer } from './debouncer';
import { type AutosaveSource, followSource } from './sources/autosave-source';
import type { Source, SourceListener } from './sources/source';
import { ValidatorWait } from './validator-wait';

/** What a watcher reports to. No call tracks a signal. */
export interface FormListener extends SourceListener {
  /** Whether the form has an edit whose validator has not answered. */
  awaitsValidator(): boolean;
  /** Whether the page has to ask before it closes, for an edit that `exiting` could not save. */
  wouldBeLost?(): boolean;
  /** The user has typed text that the form holds back. */
  typed(): void;
  /** The pause in the typing has come. */
  paused(): void;
  /** The page may get no further task, so all saving has to happen during this call. */
  exiting(): void;
  /** The component is destroyed. `closed` follows once any validator has answered. */
  destroyed(): void;
  closed(): void;
}

/** Finds the moments at which a form has to be saved. Needs an injection context. */
export class FormWatcher<T> {
  readonly source: Source<T>;
  readonly debouncer: Debouncer;
  readonly validatorWait: ValidatorWait;
  readonly #page = inject(PAGE);
  readonly #composition = inject(Composition);
  readonly #app = inject(APP_END);
  readonly #listener: FormListener;
  #isDestroyed = false;

  constructor(source: AutosaveSource<T>, maxWait: number, listener: FormListener) {
    const clock = injectClock();
    const document = inject(DOCUMENT);
    this.#listener = listener;
    this.source = followSource(source, {
      changed: () => untracked(() => listener.changed()),
      loaded: () => untracked(() => listener.loaded()),
      patched: () => untracked(() => listener.patched()),
    });
    this.debouncer = new Debouncer(clock, maxWait, () => listener.paused());
    this.validatorWait = new ValidatorWait(clock, () => listener.awaitsValidator());
    inject(DestroyRef).onDestroy(this.#page.onExit(() => untracked(() => listener.exiting())));
    // Text that a control holds back changes nothing that the source could report.
    listen(document, 'input', ({ target }) => {
      if (!this.hasUncommittedText()) return;
      if (target === document.activeElement) this.source.noteFocusedText?.();
      this.setHasWork(true);
      listener.typed();
    });
    inject(DestroyRef).onDestroy(() => untracked(() => this.#onDestroy()));
  }

  /** Whether the user has typed text that is not in the form's value yet. */
  hasUncommittedText(): boolean {
    return this.#ifReadable(() => this.source.hasUncommittedText?.()) ?? false;
  }

  /** Puts into the form's value what its elements show. */
  commitText(): void {
    this.commitComposition();
    this.#ifReadable(() => this.source.commitText?.());
  }

  commitComposition(): void {
    this.#composition.commit();
  }

  /** Says whether the form has something to save as the page closes. */
  setHasWork(hasWork: boolean): void {
    this.#page.setHasWork(this, hasWork && !this.#isDestroyed);
  }

  wouldBeLost(): boolean {
    return !!this.#listener.wouldBeLost?.();
  }

  #onDestroy(): void {
    this.#isDestroyed = true;
    this.setHasWork(false);
    this.#ifReadable(() => this.source.detach?.());
    this.debouncer.stop();
    this.#listener.destroyed();
    let stopWatchingApp = noop;
    let isClosed = false;
    this.validatorWait.run(() => {
      try {
        this.#listener.closed();
      } finally {
        this.debouncer.stop();
        this.source.stop?.();
        isClosed = true;
        stopWatchingApp();
      }
    });
    // The wait for a validator must not outlast the app.
    if (this.#app.destroyed) this.validatorWait.expire();
    else if (!isClosed) stopWatchingApp = this.#app.onDestroy(() => this.validatorWait.expire());
  }

  /** A required input or query throws until it has a value, and has no text until then. */
  #ifReadable<V>(read: () => V): V | undefined {
    try {
      return read();
    } catch {
      return undefined;
    }
  }
}
