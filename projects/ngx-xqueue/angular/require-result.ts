import { EMPTY, Observable } from 'rxjs';
import { noop } from '../util/reporting';

/** Values of `HttpEventType`, so that this needs no `@angular/common/http`. */
const SENT = 0;
const RESPONSE = 4;

/**
 * `source`, which fails if it ends with no value, or with HTTP events but no response: that is how
 * a swallowed error looks. `EMPTY` itself is a way to do nothing. `whose` names what gave it.
 */
export function requireResult<T>(
  source: Observable<T>,
  whose: string,
  onResult: () => unknown = noop,
): Observable<T> {
  if (source === EMPTY) return source;
  return new Observable((subscriber) => {
    let hasEvents = false;
    let hasResult = false;
    return source.subscribe({
      next: (value) => {
        const { type } = Object(value);
        hasEvents ||= type === SENT && Object.keys(value!).length === 1;
        hasResult ||= !hasEvents || type === RESPONSE;
        if (hasResult) onResult();
        subscriber.next(value);
      },
      error: (error) => subscriber.error(error),
      complete: () => (hasResult ? subscriber.complete() : subscriber.error(noResult(whose))),
    });
  });
}

function noResult(whose: string): Error {
  return new Error(
    `ngx-xqueue: the Observable of ${whose} ended with no result. If catchError or an interceptor has swallowed an error, let it through. To do nothing, return EMPTY itself.`,
  );
}
