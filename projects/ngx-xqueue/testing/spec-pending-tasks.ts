import type { HttpBackend } from '@angular/common/http';
import { HttpTestingController } from '@angular/common/http/testing';
import { inject, NgZone, PendingTasks } from '@angular/core';
import { defer, finalize } from 'rxjs';
import { nextMacrotask } from './next-macrotask';

/** The time from when a queue gets work until it is idle. */
interface BusyPeriod {
  /** How many requests were made before it began. None of those can be its tasks'. */
  readonly earlierRequests: number;
  /** Set while the period keeps the app unstable. */
  release: (() => void) | undefined;
}

/**
 * Keeps the app unstable for busy queues, except while they wait for the spec to answer a request of
 * `HttpTestingController`. So `whenStable()` resolves before `expectOne`, and after `flush` it waits
 * for the task that the answer lets go on. Needs an injection context.
 */
export class SpecPendingTasks implements Pick<PendingTasks, 'add'> {
  readonly #pendingTasks = inject(PendingTasks);
  readonly #zone = inject(NgZone);
  readonly #periods = new Set<BusyPeriod>();
  #requestCount = 0;
  /** Each request is known by its number, from 1. */
  readonly #unanswered = new Set<number>();

  constructor() {
    // The controller is also the backend, and offers no other way to see requests without taking them.
    const backend = inject(HttpTestingController, { optional: true }) as HttpBackend | null;
    if (backend?.handle) this.#watch(backend);
  }

  add(): () => void {
    const period: BusyPeriod = {
      earlierRequests: this.#requestCount,
      release: this.#pendingTasks.add(),
    };
    this.#periods.add(period);
    return () => {
      this.#periods.delete(period);
      period.release?.();
    };
  }

  #watch(backend: HttpBackend): void {
    const handle = backend.handle.bind(backend);
    backend.handle = (request) =>
      defer(() => {
        this.#requestCount++;
        const number = this.#requestCount;
        this.#unanswered.add(number);
        this.#review();
        const onEnd = (): void => {
          this.#unanswered.delete(number);
          this.#review();
        };
        return handle(request).pipe(finalize(onEnd));
      });
  }

  /** Lets the tasks get as far as promises take them, and only then asks what they wait for. */
  #review(): void {
    if (!this.#periods.size) return;
    for (const period of this.#periods) period.release ??= this.#pendingTasks.add();
    this.#zone.runOutsideAngular(() => nextMacrotask().then(() => this.#releaseBlocked()));
  }

  #releaseBlocked(): void {
    const newestUnanswered = [...this.#unanswered].at(-1) ?? 0;
    for (const period of this.#periods) {
      if (newestUnanswered <= period.earlierRequests) continue;
      period.release?.();
      period.release = undefined;
    }
  }
}
