import { inject, Injector, NgZone, runInInjectionContext, signal } from '@angular/core';
import { systemClock } from '../../util/system-clock';
import { type AnswerHead, type Call, type Engine, READY_ENGINE } from './engine';

/** So many sendings and answers are kept for the engine. They cover a page, and the start of bulk work. */
const MOST_NEWS = 200;

/** Loads the engine on first need, and tells it what happened before. Needs an injection context. */
export class EngineLoader {
  readonly engine = signal(inject(READY_ENGINE, { optional: true }) ?? undefined);
  readonly #injector = inject(Injector);
  readonly #zone = inject(NgZone);
  readonly #news: ((engine: Engine) => void)[] = [];
  readonly #waiters = new Set<() => void>();
  #isLoading = false;

  /** A load that fails is forgotten, so the next call tries again. */
  load(): void {
    if (this.#isLoading || this.engine()) return;
    this.#isLoading = true;
    const finish = (): void => {
      this.#isLoading = false;
      for (const waiter of [...this.#waiters]) waiter();
    };
    import('./auto-engine')
      .then(({ AutoEngine }) => {
        const engine = runInInjectionContext(this.#injector, () => new AutoEngine());
        for (const tell of this.#news.splice(0)) tell(engine);
        this.engine.set(engine);
      })
      .then(finish, finish);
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

  /** As `Engine.onSent`, now or once the engine is there. */
  onSent(call: Call, at: number): void {
    this.#tell((engine) => engine.onSent(call, at));
  }

  /** As `Engine.onEnded`, likewise. */
  onEnded(call: Call, answer: AnswerHead | undefined, at: number): void {
    this.#tell((engine) => engine.onEnded(call, answer, at));
  }

  #tell(news: (engine: Engine) => void): void {
    const engine = this.engine();
    if (engine) return news(engine);
    this.#news.push(news);
    if (this.#news.length > MOST_NEWS) this.#news.shift();
  }
}
