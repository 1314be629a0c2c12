import { DestroyRef, inject, Injectable, untracked } from '@angular/core';
import { isObservable, type Observable } from 'rxjs';
import { type CancelableExecutor, XCancelable } from '../../promises/cancelable';
import { lastValue } from '../../promises/last-value';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';

type Work<T> = (options: {
  /** Aborts when the cancelable is canceled, or the service is destroyed. */
  signal: AbortSignal;
}) => T | PromiseLike<T> | Observable<T>;

/** Makes cancelable promises, and cancels those still pending when it is destroyed. */
@Injectable({ providedIn: 'root' })
export class XCancelableService {
  readonly #destroyRef = inject(DestroyRef);
  readonly #pending = new Set<XCancelable<unknown>>();

  /** Angular calls it: get the service with `inject`. */
  constructor() {
    this.#destroyRef.onDestroy(() => this.cancelAll('Its owner was destroyed'));
  }

  /** A cancelable from an executor, as `new XCancelable` takes it. */
  create<T>(executor: CancelableExecutor<T>): XCancelable<T> {
    check('executor', executor, rules.function);
    if (this.#destroyRef.destroyed) {
      const unstarted = new XCancelable<T>(() => undefined);
      unstarted.cancel('Its owner was destroyed');
      return unstarted;
    }
    const cancelable = untracked(() => new XCancelable(executor));
    this.#pending.add(cancelable);
    cancelable.ɵonEnd(() => this.#pending.delete(cancelable));
    return cancelable;
  }

  /** A cancelable from a function, whose signal aborts, or an Observable, which is unsubscribed. */
  from<T>(source: Work<T> | Observable<T>): XCancelable<T> {
    const work = isObservable(source) ? () => source : check('source', source, rules.function);
    return this.create<T>((resolve, _, onCancel) => {
      const controller = new AbortController();
      const { signal } = controller;
      onCancel(() => controller.abort());
      const result = work({ signal });
      resolve(isObservable(result) ? lastValue(result, signal) : result);
    });
  }

  /** Rejects each of its pending cancelables with `CancelError`. */
  cancelAll(reason?: string): void {
    untracked(() => [...this.#pending].forEach((cancelable) => cancelable.cancel(reason)));
  }
}
