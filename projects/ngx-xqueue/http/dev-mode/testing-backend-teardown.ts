import { HttpBackend, type HttpEvent, HttpEventType } from '@angular/common/http';
import { ApplicationRef, inject } from '@angular/core';
import type { QueueLike } from 'ngx-xqueue';
import { catchError, NEVER, type Observable, tap, throwError } from 'rxjs';

/**
 * For development. A spec may leave a request of `HttpTestingController` unanswered. Without this,
 * destroying the queue at the end of that spec would fail the request, and with it the test run.
 */
export function quietTeardown(
  events: Observable<HttpEvent<unknown>>,
  queue: QueueLike,
): Observable<HttpEvent<unknown>> {
  if (!('expectOne' in inject(ApplicationRef).injector.get(HttpBackend))) return events;
  let wasSent = false;
  return events.pipe(
    tap(({ type }) => (wasSent ||= type === HttpEventType.Sent)),
    catchError((error) =>
      wasSent && queue.ɵport.state.isDestroyed ? NEVER : throwError(() => error),
    ),
  );
}
