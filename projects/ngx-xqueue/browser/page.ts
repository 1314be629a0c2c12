import { Listeners } from '../util/listeners';
import { listenTo } from './listen-to';

/** Whatever has work for the page's last event. */
export interface WorkHolder {
  /** Asked after the listeners of `onExit`. If it gives `true`, the browser asks the user to stay. */
  wouldBeLost?(): boolean;
}

/**
 * The life of a page. It is away while it is frozen or in the back/forward cache. Whatever it holds
 * then, it holds for all tabs until it returns. Some of its code still runs after the event that says so.
 *
 * Each `on…` method returns a function that stops listening.
 */
export class Page {
  readonly #changes = new Listeners();
  readonly #exits = new Listeners<[event: Event]>();
  readonly #shows = new Listeners();
  readonly #holders = new Set<WorkHolder>();
  readonly #stops: (() => void)[];
  #stopHearingUnload: (() => void) | undefined;
  #departure = new AbortController();
  #ending: Promise<unknown> | undefined;
  #isFrozen = false;
  #isCached = false;
  #isDestroyed = false;

  /** A worker has no `document`, and gets no events. */
  constructor(private readonly document: Document | undefined = globalThis.document) {
    const handle = (event: Event): void => this.#handle(event);
    this.#stops = [
      ...['freeze', 'resume', 'visibilitychange'].map((type) => listenTo(document, type, handle)),
      ...['pagehide', 'pageshow'].map((type) => listenTo(document?.defaultView, type, handle)),
    ];
  }

  get isAway(): boolean {
    return this.#isFrozen || this.#isCached;
  }

  /** Whether the page is in the back/forward cache, from which any message would evict it. */
  get isCached(): boolean {
    return this.#isCached;
  }

  /** Whether the page may end without another event: it is hidden, or in its last event already. */
  get mayBeLeaving(): boolean {
    const eventType = this.document?.defaultView?.event?.type;
    const isInLastEvent = eventType === 'beforeunload' || eventType === 'pagehide';
    return isInLastEvent || !!this.document?.hidden || this.isAway;
  }

  /** Aborts when the page next goes away. What it was waiting for then may never come. */
  get departure(): AbortSignal {
    return this.#departure.signal;
  }

  /** Calls `listener` within the event by which the page goes away or returns. */
  onChange(listener: () => void): () => void {
    return this.#changes.add(listener);
  }

  /** Resolves at the next such event. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.onChange(() => {
        stop();
        resolve();
      });
    });
  }

  /** Calls `listener` within each event that may be the last. A phone may end a hidden page unasked. */
  onExit(listener: (event: Event) => void): () => void {
    return this.#exits.add(listener);
  }

  /** Calls `listener` when the page is no longer hidden. */
  onShow(listener: () => void): () => void {
    return this.#shows.add(listener);
  }

  /**
   * A tab that closes may get only `beforeunload`. A listener for that can keep the page out of the
   * back/forward cache, so there is one only while some `holder` has work for it.
   */
  setHasWork(holder: object & WorkHolder, hasWork: boolean): void {
    if (hasWork && !this.#isDestroyed) this.#holders.add(holder);
    else this.#holders.delete(holder);
    if (this.#holders.size) {
      const window = this.document?.defaultView;
      this.#stopHearingUnload ??= listenTo(window, 'beforeunload', (event) => this.#handle(event));
    } else {
      this.#stopHearingUnload?.();
      this.#stopHearingUnload = undefined;
    }
  }

  /** Goes on telling whether the page is away after `destroy`, until `work` has settled. */
  outlast(work: Promise<unknown>): void {
    this.#ending = work;
  }

  destroy(): void {
    this.#isDestroyed = true;
    this.#exits.clear();
    this.#shows.clear();
    this.#holders.clear();
    this.setHasWork(this, false);
    // The hook that calls `outlast` may run after this one.
    void Promise.resolve()
      .then(() => this.#ending)
      .finally(() => this.#stops.forEach((stop) => stop()));
  }

  #handle(event: Event): void {
    const { type, persisted } = event as PageTransitionEvent;
    const isFreezing = type === 'freeze' || type === 'resume';
    if (isFreezing) this.#isFrozen = type === 'freeze';
    else if (persisted) this.#isCached = type === 'pagehide';
    if (isFreezing || persisted) this.#tellOfChange();
    if (type === 'visibilitychange' && !this.document!.hidden) this.#shows.tell();
    else if (type !== 'resume' && type !== 'pageshow') this.#exits.tell(event);
    if (type === 'beforeunload' && [...this.#holders].some((holder) => holder.wouldBeLost?.()))
      event.preventDefault();
  }

  #tellOfChange(): void {
    if (this.isAway) {
      this.#departure.abort();
      this.#departure = new AbortController();
    }
    this.#changes.tell();
  }
}
