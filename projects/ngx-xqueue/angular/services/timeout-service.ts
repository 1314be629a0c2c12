import { DestroyRef, inject, Injectable } from '@angular/core';
import { isObservable, Observable } from 'rxjs';
import { XCancelable } from '../../promises/cancelable';
import { xTimeout, type XTimeoutOptions, type XTimeoutPromise } from '../../promises/timeout';
import { onAbort } from '../../util/abort';
import { markExpected, noop } from '../../util/reporting';
import { QUEUE_DEFAULTS } from '../binding/queue-defaults';
import { failSubscriber } from '../fail-subscriber';
import { injectClock } from '../inject-clock';

type Settings<Fallback> = Partial<XTimeoutOptions<Fallback>>;

/** `xTimeout` for promises and Observables. Its default is `withDefaults({ timeout })`, or 30 s. */
@Injectable({ providedIn: 'root' })
export class XTimeoutService {
  readonly #milliseconds = inject(QUEUE_DEFAULTS).timeout ?? 30_000;
  readonly #clock = injectClock();
  readonly #lifetime = new AbortController();

  /** Angular calls it: get the service with `inject`. */
  constructor() {
    inject(DestroyRef).onDestroy(() => this.#lifetime.abort());
  }

  /** Passes every value on. Each subscription has the whole time, then errors with `TimeoutError`. */
  timeout<T, Fallback = never>(
    input: Observable<T>,
    options?: Settings<Fallback>,
  ): Observable<T | Fallback>;
  /** Limits how long a promise may take, and resolves `undefined` when time runs out. */
  timeout<T>(
    input: PromiseLike<T>,
    options: Settings<unknown> & {
      /** With `false`, the promise resolves `undefined` when time runs out. */
      message: false;
      /** Left out, since it would give the result instead. */
      fallback?: undefined;
    },
  ): XTimeoutPromise<T | undefined>;
  /** Settles as the promise does, or rejects with `TimeoutError` when time runs out. */
  timeout<T, Fallback = never>(
    input: PromiseLike<T>,
    options?: Settings<Fallback>,
  ): XTimeoutPromise<T | Fallback>;
  timeout(
    input: Observable<unknown> | PromiseLike<unknown>,
    options: Settings<unknown> = {},
  ): unknown {
    return isObservable(input) ? this.#limitStream(input, options) : this.#limit(input, options);
  }

  #limit(input: PromiseLike<unknown>, options: Settings<unknown>): XTimeoutPromise<unknown> {
    const { signal } = this.#lifetime;
    const { milliseconds = this.#milliseconds, clock = this.#clock } = options;
    const owned = new XCancelable((resolve, reject, onCancel) => {
      onCancel(() => (input as Partial<XCancelable<unknown>>).cancel?.());
      Promise.resolve(input).then(resolve, reject);
    });
    const promise = xTimeout(owned, { ...options, milliseconds, clock });
    const abandon = (): void => {
      promise.catch(noop);
      owned.cancel('Its owner was destroyed');
    };
    if (signal.aborted) abandon();
    else owned.ɵonEnd(onAbort(signal, abandon));
    return promise;
  }

  #limitStream(input: Observable<unknown>, options: Settings<unknown>): Observable<unknown> {
    return new Observable((subscriber) => {
      let end = noop;
      const running = new XCancelable<void>((resolve) => (end = resolve));
      const limited = this.#limit(running, options);
      limited.then(
        (value) => {
          if (running.isCanceled && options.fallback) subscriber.next(value);
          subscriber.complete();
        },
        (error: object) =>
          failSubscriber(subscriber, this.#lifetime.signal.aborted ? markExpected(error) : error),
      );
      subscriber.add(() => {
        limited.clear();
        end();
      });
      if (running.isCanceled) return;
      const subscription = input.subscribe({
        next: (value) => subscriber.next(value),
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
      subscriber.add(subscription);
      running.ɵonEnd(() => subscription.unsubscribe());
    });
  }
}
