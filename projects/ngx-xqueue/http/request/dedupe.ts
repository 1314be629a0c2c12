import { type HttpEvent, HttpEventType, type HttpRequest } from '@angular/common/http';
import { EnvironmentInjector, inject } from '@angular/core';
import { defer, type Observable, share, tap } from 'rxjs';

type Events = Observable<HttpEvent<unknown>>;

/** By injector, since each may have interceptors of its own that change the request later. */
const inFlight = new WeakMap<EnvironmentInjector, Map<string, Events>>();

/** The events of an identical GET that has no answer yet, or else `events`, shared. */
export function dedupe(request: HttpRequest<unknown>, events: Events): Events {
  const injector = inject(EnvironmentInjector);
  const requests = inFlight.get(injector) ?? new Map<string, Events>();
  inFlight.set(injector, requests);
  // What was asked before a write may be out of date after it.
  if (request.method !== 'GET') return events.pipe(tap(() => requests.clear()));
  const { urlWithParams, headers, responseType, withCredentials, credentials } = request;
  const key = JSON.stringify([
    urlWithParams,
    responseType,
    withCredentials,
    credentials,
    headers
      .keys()
      .map((name) => `${name.toLowerCase()}:${headers.getAll(name)}`)
      .sort(),
  ]);
  // Forgotten before subscribers hear of the end, so that one who asks again gets a new request.
  const forget = (): unknown => requests.get(key) === shared && requests.delete(key);
  const shared: Events = events.pipe(
    tap({
      next: ({ type }) => type === HttpEventType.Response && forget(),
      error: forget,
      finalize: forget,
    }),
    share(),
  );
  return defer(() => requests.get(key) ?? (requests.set(key, shared), shared));
}
