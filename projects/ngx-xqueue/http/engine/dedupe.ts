import {
  type HttpContext,
  type HttpEvent,
  HttpEventType,
  type HttpRequest,
} from '@angular/common/http';
import type { Injector } from '@angular/core';
import { type Observable, share, tap } from 'rxjs';
import { REQUEST_OPTIONS } from '../request/context';

type Events = Observable<HttpEvent<unknown>>;

interface SharedGet {
  readonly context: HttpContext;
  readonly events: Events;
  /** How much had been written when it was asked for. It may be out of date after any more. */
  readonly writes: number;
}

/** The GETs with `dedupe` that have no answer yet. */
export class SharedGets {
  /** By injector, since each may have interceptors of its own that change the request later. */
  readonly #inFlight = new WeakMap<Injector, Map<string, SharedGet>>();

  /** The events of an identical GET, or else `events`, shared. `writes` rises as the app writes. */
  join(request: HttpRequest<unknown>, events: Events, injector: Injector, writes: number): Events {
    const requests = this.#inFlight.get(injector) ?? new Map<string, SharedGet>();
    this.#inFlight.set(injector, requests);
    const { context } = request;
    const key = keyOf(request);
    const twin = requests.get(key);
    const isAlike = twin && isWithin(twin.context, context) && isWithin(context, twin.context);
    if (isAlike && twin.writes === writes) return twin.events;
    // Forgotten before subscribers hear of the end, so that one who asks again gets a new request.
    const forget = (): void => {
      if (requests.get(key) === own) requests.delete(key);
    };
    const own: SharedGet = {
      context,
      writes,
      events: events.pipe(
        tap({
          next: ({ type }) => type === HttpEventType.Response && forget(),
          error: forget,
          finalize: forget,
        }),
        share(),
      ),
    };
    requests.set(key, own);
    return own.events;
  }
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
