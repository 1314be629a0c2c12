import { inject } from '@angular/core';
import { EMPTY, isObservable, type Observable, tap } from 'rxjs';
import type { Author } from '../../angular/owner/owner';
import { warnOnce } from '../../util/warn-once';
import type { Destination, Durability, Write } from './destination';
import { OutboxCalls } from './outbox-calls';
import type { SubmissionAction } from './submission';

/**
 * Makes a destination of an app's action. An action does not say what it guarantees, so this judges
 * by the calls of `XOutbox.send` that it makes. Needs an injection context.
 */
export class ActionDestination<T, R> implements Destination<T, R> {
  durability: Durability = 'unknown';
  readonly #outboxCalls = inject(OutboxCalls);
  readonly #action: SubmissionAction<T, R>;

  constructor(action: SubmissionAction<T, R>) {
    this.#action = action;
  }

  get origin(): string {
    return String(this.#action);
  }

  write(value: T, author: Author, signal: AbortSignal): Write<R> {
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
    warnOnce(
      "a submission's action completed without a value, which counts as saved. If catchError or an interceptor has swallowed an error, let it through. To save nothing on purpose, return EMPTY itself.",
    );
  };
  return source.pipe(tap({ next: () => (isEmpty = false), complete }));
}
