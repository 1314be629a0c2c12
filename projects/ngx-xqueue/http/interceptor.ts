import type {
  HttpEvent,
  HttpHandler,
  HttpHandlerFn,
  HttpInterceptor,
  HttpRequest,
} from '@angular/common/http';
import {
  EnvironmentInjector,
  inject,
  Injectable,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import type { Observable } from 'rxjs';
import { Engine } from './engine/engine';
import { FRONT } from './front';
import { intercept } from './intercept';

/**
 * Sends requests through the queues that `withHttpRoutes` and `xQueueContext` choose, and lets the
 * others pass. `autoThrottle()` does the same and takes those too, so list only one of them. List it
 * last, where it sees the final URL and the server's own error.
 *
 * A request fails with the server's last error, with one of the queue's such as `TimeoutError`, or
 * unsent with `RateLimitError` if the server asks for too long a wait, or keeps refusing its batch.
 *
 * @example
 * const providers = [provideHttpClient(withInterceptors([xQueueInterceptor]))];
 */
export function xQueueInterceptor(
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
): Observable<HttpEvent<unknown>> {
  untracked(() => inject(FRONT).loader.start(() => new Engine()));
  return intercept(request, next);
}

/** `xQueueInterceptor` as a class, for `HTTP_INTERCEPTORS`. Provide it after the others. */
@Injectable()
export class XQueueInterceptor implements HttpInterceptor {
  readonly #injector = inject(EnvironmentInjector);

  /** Called by `HttpClient`. */
  intercept(request: HttpRequest<unknown>, next: HttpHandler): Observable<HttpEvent<unknown>> {
    return runInInjectionContext(this.#injector, () =>
      xQueueInterceptor(request, (admitted) => next.handle(admitted)),
    );
  }
}
