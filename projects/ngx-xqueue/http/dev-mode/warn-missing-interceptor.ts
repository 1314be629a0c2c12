import { HttpEventType, HttpHandler } from '@angular/common/http';
import { DestroyRef, inject } from '@angular/core';
import { tap } from 'rxjs';
import { peek, REQUEST_OPTIONS } from '../request/context';
import type { Routes } from '../routes/routes-token';

/**
 * For development: warns once if a request that matches a route is sent without the interceptor
 * having looked at it. Angular offers no list of its interceptors, so this watches the handler.
 */
export function warnIfUnintercepted({ routes, resolver }: Routes): void {
  const handler = inject(HttpHandler);
  const destroyRef = inject(DestroyRef);
  const handle = handler.handle.bind(handler);
  let hasWarned = false;
  const isInDoubt = (): boolean => !hasWarned && !destroyRef.destroyed && !routes[0]?.wasConsulted;

  handler.handle = (request) => {
    if (!isInDoubt() || peek(request.context, REQUEST_OPTIONS)?.bypass) return handle(request);
    return handle(request).pipe(
      tap(({ type }) => {
        if (type !== HttpEventType.Sent || !isInDoubt()) return;
        const address = resolver.resolve(request.url);
        if (!routes.some((route) => route.matches(request, address))) return;
        hasWarned = true;
        console.warn(
          `ngx-xqueue: ${request.url} matches a route but was not queued. Add ` +
            'provideHttpClient(withInterceptors([xQueueInterceptor])) beside withHttpRoutes().',
        );
      }),
    );
  };
}
