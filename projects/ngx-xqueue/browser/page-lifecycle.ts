/**
 * Tells when the page is away: frozen, or in the back/forward cache. Whatever a page holds then,
 * it holds for all tabs until it returns. Some of its code still runs after the event that says so.
 */
export class PageLifecycle {
  readonly #listeners = new Set<() => void>();
  readonly #subscription = new AbortController();
  #departure = new AbortController();
  #isFrozen = false;
  #isCached = false;

  constructor() {
    // A worker has no document, and gets none of these events.
    const { document } = globalThis;
    const { signal } = this.#subscription;
    const listen = (target: EventTarget | null | undefined, type: string): void =>
      target?.addEventListener(type, (event) => this.#handle(event), { signal });
    listen(document, 'freeze');
    listen(document, 'resume');
    listen(document?.defaultView, 'pagehide');
    listen(document?.defaultView, 'pageshow');
  }

  get isAway(): boolean {
    return this.#isFrozen || this.#isCached;
  }

  /** Whether the page is in the back/forward cache, from which any message would evict it. */
  get isCached(): boolean {
    return this.#isCached;
  }

  /** Aborts when the page next goes away. What it was waiting for then may never come. */
  get departure(): AbortSignal {
    return this.#departure.signal;
  }

  /** Calls `listener` within the event that changes either state. Returns a function to stop. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Resolves at the next change. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.onChange(() => {
        stop();
        resolve();
      });
    });
  }

  destroy(): void {
    this.#subscription.abort();
  }

  #handle(event: Event): void {
    if (event.type === 'freeze' || event.type === 'resume') {
      this.#isFrozen = event.type === 'freeze';
    } else if ((event as PageTransitionEvent).persisted) {
      this.#isCached = event.type === 'pagehide';
    } else {
      return;
    }
    if (this.isAway) {
      this.#departure.abort();
      this.#departure = new AbortController();
    }
    for (const listener of [...this.#listeners]) listener();
  }
}
