import {
  type HttpEvent,
  HttpEventType,
  type HttpHandlerFn,
  type HttpRequest,
} from '@angular/common/http';
import { runInInjectionContext } from '@angular/core';
import { Observable, type Subscriber } from 'rxjs';
import type { AppQueue } from '../../angular/binding/app-queues';
import { ADMITTED, BEFORE_SEND, copyContext, peek } from '../request/context';
import { responseBehind } from '../request/response-behind';
import { hasTestingBackend, quietTeardown } from '../request/testing-backend';
import { IS_HYDRATING } from '../request/urgency';
import type { AnswerHead, Call } from './engine';
import type { Front } from './front';
import { reportsQuota } from './need-for-engine';

declare const ngDevMode: unknown;

type Events = Observable<HttpEvent<unknown>>;

/**
 * One attempt without the engine, which is told of it. It keeps to the limits of the app's queue, if
 * there is one. `request` is called as it is sent.
 */
export function sendDirectly(
  front: Front,
  call: Call,
  request: () => HttpRequest<unknown>,
  next: HttpHandlerFn,
  appQueue: AppQueue | undefined,
): Events {
  return new Observable((subscriber) => {
    const close = front.countOpen();
    const attempt = (sent: HttpRequest<unknown>): Events =>
      new Observable((observer) => send(front, call, sent, next, observer, close));
    subscriber.add(close);
    const events = appQueue ? inQueue(front, call, appQueue, request, attempt) : attempt(request());
    events.subscribe(subscriber);
  });
}

function send(
  front: Front,
  call: Call,
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
  subscriber: Subscriber<HttpEvent<unknown>>,
  onEnd: () => void,
): void {
  const { loader, clock } = front;
  let hasEnded = false;
  const end = (outcome: 'completed' | 'failed' | 'canceled', response?: AnswerHead): void => {
    if (hasEnded) return;
    hasEnded = true;
    onEnd();
    const answer = response?.status
      ? { status: response.status, headers: response.headers }
      : undefined;
    call.track?.onEnded(outcome, answer);
    loader.onEnded(call, answer, clock.now());
    if (answer && reportsQuota(answer)) loader.load();
  };
  const observer = {
    next: (event: HttpEvent<unknown>): void => {
      if (event.type === HttpEventType.Response) end('completed', event);
      subscriber.next(event);
    },
    error: (error: unknown): void => {
      end('failed', responseBehind(error));
      subscriber.error(error);
    },
    complete: (): void => subscriber.complete(),
  };
  peek(request.context, BEFORE_SEND)?.();
  loader.onSent(call, clock.now());
  call.track?.onSent();
  subscriber.add(() => end('canceled'));
  front.passing = request.context;
  try {
    subscriber.add(next(request).subscribe(observer));
  } catch (error) {
    observer.error(error);
  } finally {
    front.passing = undefined;
  }
}

function inQueue(
  front: Front,
  { method, address, options, injector, track }: Call,
  { queue, sendOnce }: AppQueue,
  request: () => HttpRequest<unknown>,
  attempt: (request: HttpRequest<unknown>) => Events,
): Events {
  const { priority, cost, id, maxWait, transit, label = `${method} ${address.path}` } = options;
  const mayBeCached = injector.get(IS_HYDRATING)();
  const events: Events = new Observable((subscriber) => {
    let isFromCache = false;
    const stopWaiting = front.countWaiting();
    const atItsTurn: Events = new Observable((job) => {
      const own = request();
      const context = copyContext(own.context).set(ADMITTED, [queue]);
      stopWaiting();
      // The transfer cache answers within the call that subscribes.
      isFromCache = true;
      attempt(own.clone({ context })).subscribe(job);
      isFromCache = false;
    });
    const actualCost = mayBeCached ? (): number => (isFromCache ? 0 : (cost ?? 1)) : undefined;
    const jobOptions = { priority, cost, id, maxWait, transit, label, actualCost, jobTrack: track };
    subscriber.add(stopWaiting);
    sendOnce(atItsTurn, jobOptions, ({ type }) => type === HttpEventType.Response).subscribe(
      subscriber,
    );
  });
  if (
    (typeof ngDevMode === 'undefined' || ngDevMode) &&
    runInInjectionContext(injector, hasTestingBackend)
  ) {
    return quietTeardown(events, queue);
  }
  return events;
}
