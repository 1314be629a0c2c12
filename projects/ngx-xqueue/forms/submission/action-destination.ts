import { inject } from '@angular/core';
import {
  type ɵAuthor,
  type ɵDestination,
  type ɵDurability,
  ɵOutboxCalls,
  type ɵWrite,
} from 'ngx-xqueue/forms/private';
import { ɵwarnOnce } from 'ngx-xqueue/private';
import { EMPTY, isObservable, type Observable, tap } from 'rxjs';
import type { SubmissionAction } from './submission';

/**
 * Makes a destination of an app's action. An action does not say what it guarantees, so this judges
 * by the calls of `XOutbox.send` that it makes. Needs an injection context.
 */
export class ActionDestination<T, R> implements ɵDestination<T, R> {
  durability: ɵDurability = 'unknown';
  readonly #outboxCalls = inject(ɵOutboxCalls);
  readonly #action: SubmissionAction<T, R>;

  constructor(action: SubmissionAction<T, R>) {
    this.#action = action;
  }

  get origin(): string {
    return String(this.#action);
  }

  write(value: T, author: ɵAuthor, signal: AbortSignal): ɵWrite<R> {
    const isAlwaysSend = this.durability === 'unknown' || this.durability === 'certain';
    this.durability = 'none';
    const { returned, calls } = this.#outboxCalls.during(author, () =>
      this.#action(value, { signal }),
    );
    const isSend = calls.some(({ receipt }) => receipt === returned);
    if (calls.length) this.durability = isSend && isAlwaysSend ? 'certain' : 'likely';
    // An action that outlasts its calls is doing other work. So, most likely, is an Observable.
    const keepsOrder = (isClosing: boolean): boolean =>
      isSend ||
      (calls.some(({ isAwaited }) => isAwaited) && (isClosing || !isObservable(returned)));
    if (typeof ngDevMode === 'undefined' || ngDevMode) {
      if (isObservable(returned)) return { result: warnIfEmpty(returned), keepsOrder };
    }
    return { result: returned, keepsOrder };
  }
}

function warnIfEmpty(source: Observable<unknown>): Observable<unknown> {
  let isEmpty = source !== EMPTY;
  const complete = (): void => {
    if (!isEmpty) return;
    ɵwarnOnce(
      "a submission's action completed without a value, which counts as saved. If catchError or an interceptor has swallowed an error, let it through. To save nothing on purpose, return EMPTY itself.",
    );
  };
  return source.pipe(tap({ next: () => (isEmpty = false), complete }));
}
