import { EMPTY, isObservable, type Observable, tap } from 'rxjs';
import { warnOnce } from '../../util/warn-once';
import type { Destination } from './destination';
import type { SubmissionAction } from './submission';

/** Makes a destination of an app's action. */
export function actionDestination<T, R>(action: SubmissionAction<T, R>): Destination<T, R> {
  return {
    isDurable: false,
    origin: String(action),
    write(value, _author, signal) {
      const returned = action(value, { signal });
      if (typeof ngDevMode === 'undefined' || ngDevMode) {
        if (isObservable(returned)) return warnIfEmpty(returned);
      }
      return returned;
    },
  };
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
