import { DestroyRef, DOCUMENT, inject, Injectable } from '@angular/core';
import { PageLifecycle } from '../browser/page-lifecycle';
import { listen } from './listen';

/** An event that may be the page's last. */
export interface PageExit {
  /** `false` if the page is only hidden or frozen, after which a phone may end it without a word. */
  readonly isClosing: boolean;
  readonly event: Event;
}

/** All that forms and the outbox know of the page's life. */
@Injectable({ providedIn: 'root' })
export class Page {
  /** Whether the page is frozen or cached. Storage needs that, also while the app ends. */
  readonly lifecycle = new PageLifecycle();
  readonly #document = inject(DOCUMENT);
  readonly #exitListeners = new Set<(exit: PageExit) => void>();
  readonly #showListeners = new Set<() => void>();
  readonly #holders = new Set<object>();
  #ending: Promise<unknown> | undefined;
  #isDestroyed = false;

  constructor() {
    const document = this.#document;
    listen(document.defaultView, 'pagehide', this.#onClosing);
    listen(document, 'freeze', (event) => this.#exit({ isClosing: false, event }));
    listen(document, 'visibilitychange', (event) => {
      if (document.hidden) this.#exit({ isClosing: false, event });
      else for (const listener of [...this.#showListeners]) listener();
    });
    inject(DestroyRef).onDestroy(() => this.#destroy());
  }

  /** Whether the page may end without another event: it is hidden, or in its last event already. */
  get mayBeLeaving(): boolean {
    const eventType = this.#document.defaultView?.event?.type;
    const isInLastEvent = eventType === 'beforeunload' || eventType === 'pagehide';
    return isInLastEvent || this.#document.hidden || this.lifecycle.isAway;
  }

  /** Calls `listener` within each exit, until the injection context is destroyed. */
  onExit(listener: (exit: PageExit) => void): void {
    this.#exitListeners.add(listener);
    inject(DestroyRef).onDestroy(() => this.#exitListeners.delete(listener));
  }

  /** Calls `listener` when the page is no longer hidden, until the injection context is destroyed. */
  onShow(listener: () => void): void {
    this.#showListeners.add(listener);
    inject(DestroyRef).onDestroy(() => this.#showListeners.delete(listener));
  }

  /**
   * A tab that closes may get only `beforeunload`. A listener for that can keep the page out of the
   * back/forward cache, so there is one only while some `holder` has work for it.
   */
  setHasWork(holder: object, hasWork: boolean): void {
    const window = this.#document.defaultView;
    if (hasWork && !this.#isDestroyed) this.#holders.add(holder);
    else this.#holders.delete(holder);
    if (this.#holders.size) window?.addEventListener('beforeunload', this.#onClosing);
    else window?.removeEventListener('beforeunload', this.#onClosing);
  }

  /** Keeps `lifecycle` going after the app's end, until `work` has settled. */
  outlastApp(work: Promise<unknown>): void {
    this.#ending = work;
  }

  readonly #onClosing = (event: Event): void => this.#exit({ isClosing: true, event });

  #exit(exit: PageExit): void {
    for (const listener of [...this.#exitListeners]) {
      try {
        listener(exit);
      } catch (error) {
        // The other listeners have edits to save.
        reportError(error);
      }
    }
  }

  #destroy(): void {
    this.#isDestroyed = true;
    this.#holders.clear();
    this.setHasWork(this, false);
    // The hook that calls `outlastApp` may run after this one.
    void Promise.resolve()
      .then(() => this.#ending)
      .finally(() => this.lifecycle.destroy());
  }
}
