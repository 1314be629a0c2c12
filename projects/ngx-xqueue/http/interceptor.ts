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
import { defer, Observable } from 'rxjs';
import { copyContext, peek, REQUEST_OPTIONS } from './request/context';
import { dedupe } from './request/dedupe';
import { copyJsonBody } from './request/json-body';
import { partitionOf } from './routes/partitions';
import { quietTeardown } from './dev-mode/testing-backend-teardown';
import { mergeOptions } from './routes/route';
import { findRoute, ROUTE_TABLE } from './routes/route-table';
import { send } from './send';

declare const ngDevMode: unknown;

/** The queues in which a request holds a slot already. */
const ADMITTED = new HttpContextToken<ɵQueueBinding[]>(() => []);

/** Sends requests through the queues that `withHttpRoutes` and `xQueueContext` choose. */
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

/** `xQueueInterceptor` as a class, for `HTTP_INTERCEPTORS`. */
@Injectable()
export class XQueueInterceptor implements HttpInterceptor {
  readonly #injector = inject(EnvironmentInjector);

  intercept(request: HttpRequest<unknown>, next: HttpHandler): Observable<HttpEvent<unknown>> {
    return runInInjectionContext(this.#injector, () =>
      xQueueInterceptor(request, (admitted) => next.handle(admitted)),
    );
  }
}

/** The request's way through its queue, or `undefined` if it goes through none. */
function route(
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
): Observable<HttpEvent<unknown>> | undefined {
  const own = peek(request.context, REQUEST_OPTIONS);
  if (own?.bypass) return undefined;
  const found = findRoute(inject(ROUTE_TABLE), request);
  const queue =
    own?.queue === undefined ? found?.queue() : inject(ɵQUEUE_REGISTRY).find(own.queue)();
  if (!queue) return undefined;

  const options = mergeOptions(found?.options, own);
  const { partition } = options;
  const key = partition?.(request);
  // Looked up for each subscription: a partition may have been dropped since the last.
  const binding = (): ɵQueueBinding => (partition ? partitionOf(queue, key!) : queue);
  const admitted = peek(request.context, ADMITTED) ?? [];
  if (admitted.includes(binding())) return undefined;

  const context = copyContext(request.context).set(ADMITTED, [...admitted, binding()]);
  const frozen = request.clone({ context, body: copyJsonBody(request.body) });
  let events = defer(() => untracked(() => send(binding(), frozen, next, options)));
  if (typeof ngDevMode === 'undefined' || ngDevMode) events = quietTeardown(events, queue.queue);
  return options.dedupe ? dedupe(request, events) : events;
}
