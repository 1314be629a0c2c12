import { EMPTY, type Observable, tap } from 'rxjs';
import { warnOnce } from '../../util/warn-once';
import { isResponseEvent, isSentEvent } from './http-events';

/** For development: warns if a worker's Observable ends with no value, or with events but no response. */
export function warnIfUnanswered(source: Observable<unknown>): Observable<unknown> {
  if (source === EMPTY) return source;
  let hasEvents = false;
  let isAnswered = false;
  return source.pipe(
    tap({
      next: (value) => {
        hasEvents ||= isSentEvent(value);
        isAnswered ||= !hasEvents || isResponseEvent(value);
      },
      complete: () => {
        if (isAnswered) return;
        warnOnce(
          'the Observable of a worker of injectTasks ended with no result, and its task counts as done. ' +
            'If an interceptor or catchError swallowed an error, throw it again, so that the task fails.',
        );
      },
    }),
  );
}
