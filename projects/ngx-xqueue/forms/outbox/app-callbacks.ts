import { EnvironmentInjector, ErrorHandler, inject, runInInjectionContext } from '@angular/core';
import { injectClock } from '../../angular/inject-clock';
import { xTimeout } from '../../promises/timeout';
import { reportUncaught } from '../../util/reporting';

/** A callback holds its lane, in every tab, so it may not take for ever. */
const CALLBACK_TIMEOUT_MS = 60_000;

/** Runs the functions that the app has given the outbox. Needs an injection context. */
export class AppCallbacks {
  readonly #injector = inject(EnvironmentInjector);
  readonly #clock = injectClock();

  /** Calls `callback` in the injection context. */
  call<T>(callback: () => T): T {
    return runInInjectionContext(this.#injector, callback);
  }

  /** Waits for what the option `name` has returned. Rejects if that takes too long. */
  async wait<T>(name: string, result: T | PromiseLike<T>, signal: AbortSignal): Promise<T> {
    if (typeof (result as PromiseLike<T> | undefined)?.then !== 'function') return result;
    return xTimeout(Promise.resolve(result), {
      milliseconds: CALLBACK_TIMEOUT_MS,
      message: `ngx-xqueue: ${name} has not ended within a minute`,
      clock: this.#clock,
      signal,
    });
  }

  /** Gives a callback's failure to the app's `ErrorHandler`. */
  report(error: unknown): void {
    const handler = this.#injector.get(ErrorHandler, null);
    try {
      if (handler) handler.handleError(error);
      else reportUncaught(error);
    } catch (handlerError) {
      reportUncaught(handlerError);
    }
  }
}
