import {
  HttpContextToken,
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
import { ɵQUEUE_REGISTRY, type ɵQueueBinding } from 'ngx-xqueue/private/angular';
import { Observable, type Subscriber } from 'rxjs';
import { hasTestingBackend, quietTeardown, showOriginalBody } from './dev-mode/testing-backend';
import { warnIfDeadlocked } from './dev-mode/warn-of-requests';
import { warnIfNothingMatches } from './dev-mode/warn-of-routes';
import { copyContext, peek, REQUEST_OPTIONS } from './request/context';
import { copyBody } from './request/copy-body';
import { dedupe } from './request/dedupe';
import { type Admission, InterceptedRequest } from './request/intercepted-request';
import { partitionOf } from './routes/partitions';
import { mergeOptions } from './routes/route';
import { ROUTE_TABLE } from './routes/route-table';

declare const ngDevMode: unknown;

type Events = Observable<HttpEvent<unknown>>;

/** The queues in which a request holds a slot already. */
const ADMITTED = new HttpContextToken<ɵQueueBinding[]>(() => []);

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
    own?.queue === undefined ? found?.queue() : inject(ɵQUEUE_REGISTRY).find(own.queue)();
  const admitted = peek(request.context, ADMITTED);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnIfNothingMatches(table, request, address, !!(named || admitted));
  }
  if (!named) {
    if (!admitted) table.watcher?.requestUnmatched(request.method, request.url);
    return undefined;
  }

  const routeOptions = found?.options ?? {};
  const { partition, match } = routeOptions;
  const key = partition?.(request);
  // Looked up for each subscription: a partition may have been dropped since the last.
  const binding = (): ɵQueueBinding => (partition ? partitionOf(named, key!) : named);
  if (admitted?.includes(binding())) return undefined;

  const context = copyContext(request.context).set(ADMITTED, [...(admitted ?? []), binding()]);
  const options = own ? mergeOptions(routeOptions, own) : routeOptions;
  const admission: Admission = {
    request: request.clone({ context, body: copyBody(request.body) }),
    address,
    options: named.isUnlimited ? { ...options, adaptive: false } : options,
    holdsQueue: !found || match !== undefined,
    next,
    injector: table.injector,
  };
  let events: Events = new Observable((subscriber) =>
    untracked(() => enqueue(binding(), admission, subscriber)),
  );
  if ((typeof ngDevMode === 'undefined' || ngDevMode) && hasTestingBackend()) {
    showOriginalBody(admission.request, request.body);
    events = quietTeardown(events, named.queue);
  }
  return routeOptions.dedupe ? dedupe(request, events) : events;
}

function enqueue(
  binding: ɵQueueBinding,
  admission: Admission,
  subscriber: Subscriber<HttpEvent<unknown>>,
): void {
  const request = new InterceptedRequest(binding, admission, subscriber);
  // First, since the subscriber may leave while `submit` sends the request.
  subscriber.add(request);
  if (subscriber.closed) return;
  request.submit();
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnIfDeadlocked(binding.queue.ɵport, admission.request);
  }
}
