import {
  HttpErrorResponse,
  type HttpEvent,
  type HttpHandlerFn,
  type HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import { type TaskOptions, TimeoutError } from 'ngx-xqueue';
import { ɵbackoff } from 'ngx-xqueue/private';
import { type ɵQueueBinding, ɵrunObservable } from 'ngx-xqueue/private/angular';
import { ɵBEFORE_SEND, ɵfeedbackOf, ɵON_FEEDBACK } from 'ngx-xqueue/private/http';
import { type ɵServerFeedback, ɵshouldRetry, ɵthrottleOf } from 'ngx-xqueue/private/throttle';
import { defer, type Observable, tap } from 'rxjs';
import { peek, type XQueueRequestOptions } from './request/context';
import type { HttpRouteOptions } from './routes/route';

type Events = Observable<HttpEvent<unknown>>;

/** One subscription's way through the queue: an attempt at each turn, until one is the last. */
export function send(
  { queue, isUnlimited }: ɵQueueBinding,
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
  options: HttpRouteOptions & XQueueRequestOptions,
): Events {
  const throttle = ɵthrottleOf(queue.ɵport);
  const { priority, cost, id, maxWait, retry } = options;
  const transit = options.transit ?? queue.ɵport.state.defaultTransit ?? 1000;

  const error = throttle.failFastError();
  if (error) throw error;
  let isThrottled = false;

  const when = (failure: unknown, attempt: number): boolean =>
    !throttle.failFastError() &&
    ɵshouldRetry(request, statusOf(failure), isThrottled, attempt, retry);

  // A refused request waits for the queue's hold instead, in its old place.
  const delay = (failure: unknown, attempt: number): number => {
    const given = isThrottled ? 0 : (retry?.delay ?? ɵbackoff(attempt));
    return typeof given === 'function' ? given(failure, attempt) : given;
  };

  const attemptOf = ({ attempt, signal }: TaskOptions): Events => {
    isThrottled = false;
    peek(request.context, ɵBEFORE_SEND)?.();
    let report: ((feedback?: ɵServerFeedback) => void) | undefined = throttle.sent(
      { ...options, adaptive: options.adaptive && !isUnlimited },
      transit,
    );
    // The throttle has to know before the slot is freed, or the next request would not wait.
    const end = (response?: HttpResponseBase): void => {
      if (!report) return;
      const feedback = response?.status ? ɵfeedbackOf(response, options) : undefined;
      const tell = report;
      report = undefined;
      isThrottled = !!feedback?.isThrottled;
      tell(feedback);
      if (feedback) peek(request.context, ɵON_FEEDBACK)?.(feedback);
    };
    signal.addEventListener('abort', () => end());
    return defer(() => next(request)).pipe(
      tap({
        next: (event) => {
          if (!(event instanceof HttpResponse)) return;
          end(event);
          if (isThrottled && when(event, attempt)) throw event;
        },
        error: (error) => error instanceof HttpErrorResponse && end(error),
      }),
      tap({ error: () => end(), complete: end }),
    );
  };

  const job = { priority, cost, id, maxWait, transit, throwOnTimeout: true, ɵowner: throttle };
  return ɵrunObservable(
    queue,
    { ...job, retry: { retries: Infinity, when, delay } },
    attemptOf,
    (event) => event instanceof HttpResponse,
  );
}

function statusOf(failure: unknown): number {
  if (failure instanceof HttpErrorResponse) return failure.status;
  return failure instanceof TimeoutError ? 0 : NaN;
}
