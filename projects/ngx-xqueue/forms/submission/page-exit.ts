import { DestroyRef, DOCUMENT, inject } from '@angular/core';
import { ɵlisten } from 'ngx-xqueue/angular/private';

/**
 * Calls `listener` at each event that may be the page's last: when it is hidden, after which a phone
 * may end it without a word, and with `isClosing` when it goes away. Needs an injection context,
 * and listens until that is destroyed.
 */
export class PageExit {
  readonly #window: Window | null;
  readonly #onClosing: () => void;
  #isDestroyed = false;

  constructor(listener: (isClosing: boolean) => void) {
    const document = inject(DOCUMENT);
    this.#window = document.defaultView;
    this.#onClosing = () => listener(true);
    ɵlisten(this.#window, 'pagehide', this.#onClosing);
    ɵlisten(document, 'visibilitychange', () => {
      if (document.hidden) listener(false);
    });
    inject(DestroyRef).onDestroy(() => {
      this.setHasWork(false);
      this.#isDestroyed = true;
    });
  }

  /**
   * A tab that closes may get only `beforeunload`. A listener for that can keep the page out of the
   * back/forward cache, so there is one only while there is work for it.
   */
  setHasWork(hasWork: boolean): void {
    if (this.#isDestroyed) return;
    if (hasWork) this.#window?.addEventListener('beforeunload', this.#onClosing);
    else this.#window?.removeEventListener('beforeunload', this.#onClosing);
  }
}
