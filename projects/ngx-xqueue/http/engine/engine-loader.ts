import {
  inject,
  InjectionToken,
  Injector,
  NgZone,
  runInInjectionContext,
  signal,
} from '@angular/core';
import { systemClock } from '../../util/system-clock';
import type { News } from '../request/http-call';
import { Engine } from './engine';

/** So many are kept for the engine. They cover a page, and the start of a large batch. */
const MOST_NEWS = 200;

/** Makes an engine that needs no loading. Routes give one, and so does `provideXQueueTesting`. */
export const CREATE_ENGINE = new InjectionToken<() => Engine>('ngx-xqueue engine');

/** Loads the engine on first need, and tells it what happened before. Needs an injection context. */
export class EngineLoader {
  readonly engine = signal<Engine | undefined>(undefined);
  /** The open requests that the engine does not know of. */
  readonly early = new Set<{ onEngine(engine: Engine): void }>();
  readonly #injector = inject(Injector);
  readonly #zone = inject(NgZone);
  readonly #news: News[] = [];
  readonly #waiters = new Set<() => void>();
  #isLoading = false;

  /** Makes the engine, unless it is there. */
  start(create: () => Engine): void {
    if (this.engine()) return;
    const engine = runInInjectionContext(this.#injector, create);
    for (const news of this.#news.splice(0)) engine.catchUp(news);
    this.engine.set(engine);
    for (const request of this.early) request.onEngine(engine);
    this.#tellWaiters();
  }

  /** A load that fails is forgotten, so the next call tries again. */
  load(): void {
    if (this.#isLoading || this.engine()) return;
    this.#isLoading = true;
    const finish = (): void => {
      this.#isLoading = false;
      this.#tellWaiters();
    };
    import('./engine').then(({ Engine }) => this.start(() => new Engine())).then(finish, finish);
  }

  /**
   * Loads the engine, and calls `then` once: when it is there, has failed to load, or has taken
   * `longest` ms. Gives a function that calls it sooner.
   */
  whenLoaded(longest: number, then: () => void): () => void {
    const waiter = (): void => {
      if (!this.#waiters.delete(waiter)) return;
      cancelTimer();
      then();
    };
    // Loading takes real time, whatever clock a spec has given the app.
    const cancelTimer = this.#zone.runOutsideAngular(() => systemClock.setTimer(waiter, longest));
    this.#waiters.add(waiter);
    this.load();
    return waiter;
  }

  note(news: News): void {
    if (this.#news.push(news) > MOST_NEWS) this.#news.shift();
  }

  #tellWaiters(): void {
    for (const waiter of [...this.#waiters]) waiter();
  }
}
