import {
  type HttpContext,
  type HttpEvent,
  HttpEventType,
  type HttpRequest,
} from '@angular/common/http';
import { EnvironmentInjector, inject } from '@angular/core';
import { defer, type Observable, share, tap } from 'rxjs';
import { REQUEST_OPTIONS } from '../request/context';

type Events = Observable<HttpEvent<unknown>>;

interface SharedGet {
  readonly context: HttpContext;
  readonly events: Events;
}

/** By injector, since each may have interceptors of its own that change the request later. */
const inFlight = new WeakMap<EnvironmentInjector, Map<string, SharedGet>>();

/** The events of an identical GET that has no answer yet, or else `events`, shared. */
export function dedupe(request: HttpRequest<unknown>, events: Events): Events {
  const injector = inject(EnvironmentInjector);
  const requests = inFlight.get(injector) ?? new Map<string, SharedGet>();
  inFlight.set(injector, requests);
  // What was asked before a write may be out of date after it.
  if (request.method !== 'GET') return events.pipe(tap(() => requests.clear()));
  if (request.body !== null) return events;
  const key = keyOf(request);
  // Forgotten before subscribers hear of the end, so that one who asks again gets a new request.
  const forget = (): void => {
    if (requests.get(key) === own) requests.delete(key);
  };
  const own: SharedGet = {
    context: request.context,
    events: events.pipe(
      tap({
        next: ({ type }) => type === HttpEventType.Response && forget(),
        error: forget,
        finalize: forget,
      }),
      share(),
    ),
  };
  return defer(() => {
    const twin = requests.get(key);
    if (twin && isWithin(twin.context, own.context) && isWithin(own.context, twin.context)) {
      return twin.events;
    }
    requests.set(key, own);
    return own.events;
  });
}

/** Every field of the request, so that those which a later Angular adds count too. */
function keyOf(request: HttpRequest<unknown>): string {
  const { headers } = request;
  const lines = headers.keys().map((name) => [name.toLowerCase(), headers.getAll(name)]);
  // `urlWithParams` stands for the URL and the parameters.
  return JSON.stringify({ ...request, headers: lines.sort(), url: 0, params: 0, context: 0 });
}

/** Whether `b` has each value of `a` that a later interceptor could read. */
function isWithin(a: HttpContext, b: HttpContext): boolean {
  return [...a.keys()].every(
    (token) => token === REQUEST_OPTIONS || (b.has(token) && a.get(token) === b.get(token)),
  );
}
