import {
  type HttpEvent,
  HttpEventType,
  type HttpHandlerFn,
  type HttpRequest,
} from '@angular/common/http';
import { EnvironmentInjector, inject, runInInjectionContext, untracked } from '@angular/core';
import { Observable, type Subscriber } from 'rxjs';
import { APP_QUEUES } from '../angular/binding/app-queues';
import type { QueueBinding } from '../angular/binding/queue-binding';
import { currentTask } from '../angular/task-link';
import { currentZone } from '../angular/zone';
import { accountOf } from '../throttle/request/account';
import { endpointName } from '../throttle/request/endpoint-name';
import { isSafeToRepeat } from '../throttle/request/retry-policy';
import { isSignIn, type WriteOrder } from '../throttle/request/write-order';
import { CREATE_ENGINE } from './engine/engine-loader';
import { FRONT, type Front } from './front';
import type { Address } from './request/address-resolver';
import { bindCaller } from './request/bind-caller';
import { ADMITTED, optionsOf, peek, REQUEST_OPTIONS, type RequestOptions } from './request/context';
import { DEFAULT_QUEUE, type HttpCall } from './request/http-call';
import { InterceptedRequest, LONGEST_LOAD } from './request/intercepted-request';
import { responseBehind } from './request/response-behind';
import { NOBODY_WAITS } from './request/sender-context';
import { isUrgent } from './request/urgency';
import type { HttpRoute } from './routes/route';
import { ROUTE_TABLE } from './routes/routes-token';

type Events = Observable<HttpEvent<unknown>>;
type OnWait = HttpCall['onWait'];

/**
 * The interceptor. It takes the requests that the app's routes match or that name a queue, and then
 * those that `lastRoute` matches. Needs an injection context.
 */
export function intercept(
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
  lastRoute?: HttpRoute,
): Events {
  const injector = inject(EnvironmentInjector);
  const run = (subscriber: Subscriber<HttpEvent<unknown>>, onWait?: OnWait): void =>
    untracked(() =>
      runInInjectionContext(injector, () => take(request, next, lastRoute, subscriber, onWait)),
    );
  // All else waits for the subscription: an interceptor that throws keeps an app from becoming stable.
  return new Observable((subscriber) => {
    const task = currentTask();
    if (task) task.follow((onWait) => new Observable((own) => run(own, onWait)), subscriber);
    else run(subscriber);
  });
}

function take(
  request: HttpRequest<unknown>,
  given: HttpHandlerFn,
  lastRoute: HttpRoute | undefined,
  subscriber: Subscriber<HttpEvent<unknown>>,
  onWait: OnWait,
): void {
  const front = inject(FRONT);
  const createEngine = inject(CREATE_ENGINE, { optional: true });
  if (createEngine) front.loader.start(createEngine);
  const { method, context } = request;
  const address = front.resolver.resolve(request.url);
  const next = isSignIn(method, address.path) ? watchSignIn(front.order, given) : given;
  const own = peek(context, REQUEST_OPTIONS);
  if (own?.bypass) return void next(request).subscribe(subscriber);

  const table = inject(ROUTE_TABLE, { optional: true });
  const found = table?.find(request, address);
  const admitted = peek(context, ADMITTED) ?? [];
  const isFree = !admitted.length && context !== front.passing;
  const isLast = !found && !!lastRoute && isFree && front.matcherOf(lastRoute)(request, address);
  const isTaken = !!found || isLast || own?.queue !== undefined;
  table?.onRequest(request, address, isTaken || !isFree);
  if (!isTaken) return void next(request).subscribe(subscriber);

  const route = found?.options ?? lastRoute ?? {};
  const options = optionsOf(route, context);
  const queue =
    found && own?.queue === undefined
      ? found.queue()
      : inject(APP_QUEUES, { optional: true })?.(options.queue ?? DEFAULT_QUEUE);
  // A request that meets the interceptor twice takes one slot of a queue.
  if (!isFree && (!queue || admitted.includes(queue)))
    return void next(request).subscribe(subscriber);

  const call = describeCall(front, request, address, route, options, queue, onWait);
  const send = (to: Subscriber<HttpEvent<unknown>>): void =>
    new InterceptedRequest(front, call, request, next, to).submit();
  if (options.dedupe && method === 'GET' && request.body === null)
    share(front, call, request, send, subscriber);
  else send(subscriber);
  if (subscriber.closed) call.member.uncount();
}

function describeCall(
  { clock, batches }: Front,
  request: HttpRequest<unknown>,
  { origin, path }: Address,
  route: HttpRoute,
  options: RequestOptions,
  queue: QueueBinding | undefined,
  onWait: OnWait,
): HttpCall {
  const { method, timeout, context } = request;
  const endpoint = endpointName(request, path, options);
  const lane = typeof options.lane === 'function' ? options.lane(request) : options.lane;
  const partition = options.partition?.(request);
  const madeAt = clock.now();
  const goesAtOnce = lane !== undefined || !!route.background || isUrgent();
  return {
    method,
    origin,
    path,
    endpoint,
    account: accountOf(request.headers),
    options,
    lane,
    member: batches.add(
      method,
      `${origin} ${endpoint}`,
      options.background,
      goesAtOnce,
      madeAt,
      currentTask(),
    ),
    madeAt,
    // The outbox's timeout is for a server that is silent.
    expiresAt: timeout && !context.has(NOBODY_WAITS) ? madeAt + timeout : Infinity,
    isKeepalive: request.keepalive,
    isSafeToRepeat: isSafeToRepeat(request, options.retry),
    mayHoldQueue: route.match !== undefined || options.queue !== route.queue,
    queue,
    partition,
    onWait,
    injector: inject(EnvironmentInjector),
  };
}

/** Has the subscriber follow an identical GET, once the engine is there to tell. */
function share(
  front: Front,
  call: HttpCall,
  request: HttpRequest<unknown>,
  send: (subscriber: Subscriber<HttpEvent<unknown>>) => void,
  subscriber: Subscriber<HttpEvent<unknown>>,
): void {
  const { loader } = front;
  const events: Events = new Observable((own) =>
    runInInjectionContext(call.injector, () => send(own)),
  );
  const go = (): void => {
    const shared = loader.engine()?.sharedGets.join(request, events, call.injector, front.writes);
    if (!subscriber.closed) (shared ?? events).subscribe(subscriber);
  };
  subscriber.add(() => call.member.end(false));
  if (loader.engine()) return go();
  const asCaller = bindCaller(call.queue?.queue, currentZone());
  subscriber.add(
    loader.whenLoaded(LONGEST_LOAD.foreground, () => subscriber.closed || asCaller(go)),
  );
}

/** Tells the order of writes when a sign-in or a sign-out is in flight, and how it ends. */
function watchSignIn(order: WriteOrder, next: HttpHandlerFn): HttpHandlerFn {
  return (request) =>
    new Observable((subscriber) => {
      let end: ((status: number) => void) | undefined = order.beginSignIn();
      const endWith = (status = 0): void => {
        const once = end;
        end = undefined;
        once?.(status);
      };
      subscriber.add(() => endWith());
      return next(request).subscribe({
        next: (event) => {
          if (event.type === HttpEventType.Response) endWith(event.status);
          subscriber.next(event);
        },
        error: (error) => {
          endWith(responseBehind(error)?.status);
          subscriber.error(error);
        },
        complete: () => subscriber.complete(),
      });
    });
}
