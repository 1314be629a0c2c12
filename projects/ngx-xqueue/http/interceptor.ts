import {
  type HttpEvent,
  type HttpHandler,
  type HttpHandlerFn,
  type HttpInterceptor,
  type HttpRequest,
} from '@angular/common/http';
import {
  EnvironmentInjector,
  inject,
  Injectable,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import { Observable } from 'rxjs';
import { QUEUE_REGISTRY } from '../angular/binding/queue-registry';
import { AUTO_ROUTES } from './auto/engine';
import { warnIfNothingMatches } from './dev-mode/warn-of-routes';
import { admit } from './queued/admit';
import { ADMITTED, optionsOf, peek, REQUEST_OPTIONS } from './request/context';
import { isUrgent } from './request/urgency';
import { ROUTE_TABLE } from './routes/route-table';

declare const ngDevMode: unknown;

type Events = Observable<HttpEvent<unknown>>;

/**
 * Sends requests through the queues that `withHttpRoutes` and `xQueueContext` choose. List it last,
 * where it sees the final URL and the server's own error.
 *
 * A request fails with the server's last error, with one of the queue's such as `TimeoutError`, or
 * with `RateLimitError` if the server asks for a wait longer than `maxHold`.
 *
 * @example
 * const providers = [provideHttpClient(withInterceptors([xQueueInterceptor]))];
 */
export function xQueueInterceptor(
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
): Observable<HttpEvent<unknown>> {
  try {
    return untracked(() => route(request, next)) ?? next(request);
  } catch (error) {
    // An interceptor that throws keeps an Angular 21 app from ever becoming stable.
    return new Observable((subscriber) => subscriber.error(error));
  }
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

/** The request's way through its queue, or `undefined` if it goes through none. */
function route(request: HttpRequest<unknown>, next: HttpHandlerFn): Events | undefined {
  const own = peek(request.context, REQUEST_OPTIONS);
  if (own?.bypass) return undefined;
  const table = inject(ROUTE_TABLE);
  const address = table.resolver.resolve(request.url);
  const found = table.find(request, address);
  const named =
    own?.queue === undefined ? found?.queue() : inject(QUEUE_REGISTRY).find(own.queue)();
  const isThrottled =
    !!named ||
    request.context.has(ADMITTED) ||
    [...inject(AUTO_ROUTES).values()].some((matches) => matches(request, address));
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnIfNothingMatches(table, request, address, isThrottled);
  }
  if (!named) {
    if (!isThrottled) table.watcher?.requestUnmatched(request.method, request.url);
    return undefined;
  }

  const options = optionsOf(found?.options ?? {}, request.context);
  return admit(named, {
    request,
    address,
    options,
    circumstances: {
      holdsQueue: !found || options.match !== undefined,
      isUrgent: options.patience !== undefined && isUrgent(),
    },
    next,
    injector: table.injector,
  });
}
