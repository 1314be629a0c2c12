import type { HttpEvent, HttpHandlerFn, HttpRequest, HttpResponseBase } from '@angular/common/http';
import { type EnvironmentInjector, InjectionToken } from '@angular/core';
import type { Observable } from 'rxjs';
import type { RequestTrack } from '../../angular/monitoring/monitor';
import type { Company } from '../../throttle/waiting/bulk-detector';
import type { Address } from '../request/address-resolver';
import type { RequestOptions } from '../request/context';
import type { Matcher } from '../routes/match';

/** What the front of `autoThrottle` knows of a request. It holds no body and no credentials. */
export interface Call {
  readonly method: string;
  readonly address: Address;
  readonly endpoint: string;
  /** A hash of its credentials, if it has any. */
  readonly account: string | undefined;
  readonly options: RequestOptions;
  readonly company: Company | undefined;
  /** Like every time that the front gives, it is on the injector's clock. */
  readonly madeAt: number;
  readonly injector: EnvironmentInjector;
  /** Only in an app that is monitored. */
  readonly track: RequestTrack | undefined;
}

/** An answer without its body. */
export type AnswerHead = Pick<HttpResponseBase, 'status' | 'headers'>;

/** What an app may show of the requests that wait. */
export interface BacklogState {
  readonly isThrottled: boolean;
  readonly waiting: number;
  readonly resumesAt: number | undefined;
}

/** The throttle, as its front uses it. */
export interface Engine {
  /** Reading it in a reactive context tracks it. */
  backlog(): BacklogState;
  /** The front has sent a request itself. */
  onSent(call: Call, at: number): void;
  /** That request has ended, with an answer or without. */
  onEnded(call: Call, answer: AnswerHead | undefined, at: number): void;
  /** Takes a request over. One that has had a `refusal` is sent again, or else fails with it. */
  send(
    call: Call,
    request: HttpRequest<unknown>,
    next: HttpHandlerFn,
    refusal?: unknown,
  ): Observable<HttpEvent<unknown>>;
}

/** An engine that needs no loading. `provideXQueueTesting` gives one, so that specs never wait for it. */
export const READY_ENGINE = new InjectionToken<Engine>('ngx-xqueue engine');

/** Whether a route of `withHttpRoutes` matches a request. Inject it as optional. */
export const HAS_ROUTE = new InjectionToken<Matcher>('ngx-xqueue route test');

/** The test of each `autoThrottle` that has seen a request, by its options. */
export const AUTO_ROUTES = new InjectionToken<Map<object, Matcher>>('ngx-xqueue auto routes', {
  factory: () => new Map(),
});

/** The queue that `autoThrottle` uses, if the app has one of this name. */
export const DEFAULT_QUEUE = 'api';
