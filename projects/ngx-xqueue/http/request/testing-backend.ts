import { HttpBackend, type HttpEvent, HttpEventType, type HttpRequest } from '@angular/common/http';
import { ApplicationRef, inject } from '@angular/core';
import { catchError, NEVER, type Observable, tap, throwError } from 'rxjs';
import type { QueueLike } from '../../queue/queue-like';

// For development: keeps an app's specs passing as they did without the interceptor.

/** Whether requests end at `HttpTestingController`. Needs an injection context. */
export function hasTestingBackend(): boolean {
  return 'expectOne' in inject(ApplicationRef).injector.get(HttpBackend);
}

/**
 * A spec may leave a request unanswered. Without this, destroying the queue at the end of that spec
 * would fail the request, and with it the test run.
 */
export function quietTeardown(
  events: Observable<HttpEvent<unknown>>,
  queue: QueueLike,
): Observable<HttpEvent<unknown>> {
  let wasSent = false;
  return events.pipe(
    tap(({ type }) => {
      wasSent ||= type === HttpEventType.Sent;
    }),
    catchError((error) =>
      wasSent && queue.ɵport.state.isDestroyed ? NEVER : throwError(() => error),
    ),
  );
}

/** A spec may expect the very body that it sent, so it gets that one for as long as it is unchanged. */
export function showOriginalBody(request: HttpRequest<unknown>, original: unknown): void {
  const copy = request.body;
  if (copy === original) return;
  Object.defineProperty(request, 'body', {
    get: () => (isUnchanged(original, copy) ? original : copy),
  });
}

function isUnchanged(original: unknown, copy: unknown): boolean {
  const [before, after] = [partsOf(copy), partsOf(original)];
  return before.length === after.length && before.every((part, i) => part === after[i]);
}

function partsOf(body: unknown): unknown[] {
  if (body instanceof ArrayBuffer) return Array.from(new Uint8Array(body));
  if (!(body instanceof FormData || body instanceof URLSearchParams)) return [JSON.stringify(body)];
  const parts: unknown[] = [];
  body.forEach((value: unknown, name: string) => parts.push(name, value));
  return parts;
}
