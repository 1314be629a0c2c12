import type {
  HttpEvent,
  HttpHandler,
  HttpInterceptor,
  HttpInterceptorFn,
  HttpRequest,
} from '@angular/common/http';
import { EnvironmentInjector, inject, runInInjectionContext } from '@angular/core';
import type { Observable } from 'rxjs';
import { intercept } from '../intercept';
import { checkRoute } from '../routes/match';
import { type HttpRoute, warnOfUnusedRouteOptions } from '../routes/route';

declare const ngDevMode: unknown;

/**
 * The options of a route, with other defaults: `adaptive` is `true`, and `queue`
 * is `'api'` if the app has a queue of that name.
 */
export type AutoThrottleOptions = HttpRoute;

/**
 * Gives an interceptor that passes requests straight through until a server pushes back. From then on
 * it keeps to the server's quota, sends refused requests again, and paces batches. A request that a
 * person waits for waits at most `patience`, and fails only with the server's own error.
 *
 * It also serves the routes of `withHttpRoutes`, which come first.
 *
 * List it last. It needs no providers, and loads the throttle only when there is work for it. A bad
 * option throws a `TypeError`.
 *
 * @example
 * const providers = [provideHttpClient(withInterceptors([autoThrottle()]))];
 */
export function autoThrottle(options: AutoThrottleOptions = {}): HttpInterceptorFn {
  const route = { adaptive: true, ...checkRoute(options) };
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnOfUnusedRouteOptions(route, 'autoThrottle');
  }
  return (request, next) => intercept(request, next, route);
}

/**
 * `autoThrottle` as a class, for `HTTP_INTERCEPTORS`. Provide it after the others: with `useClass`, or
 * with `useFactory` to give it options.
 *
 * @example
 * const providers = [{ provide: HTTP_INTERCEPTORS, useClass: AutoThrottleInterceptor, multi: true }];
 */
export class AutoThrottleInterceptor implements HttpInterceptor {
  readonly #injector = inject(EnvironmentInjector);
  readonly #throttle: HttpInterceptorFn;

  /** Needs an injection context. A bad option throws a `TypeError`. */
  constructor(options: AutoThrottleOptions = {}) {
    this.#throttle = autoThrottle(options);
  }

  /** Called by `HttpClient`. */
  intercept(request: HttpRequest<unknown>, next: HttpHandler): Observable<HttpEvent<unknown>> {
    return runInInjectionContext(this.#injector, () =>
      this.#throttle(request, (passed) => next.handle(passed)),
    );
  }
}
