import {
  HttpErrorResponse,
  type HttpEvent,
  type HttpHandlerFn,
  type HttpRequest,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';
import type { TaskOptions } from 'ngx-xqueue';
import { ɵbackoff } from 'ngx-xqueue/private';
import { ɵrunObservable } from 'ngx-xqueue/private/angular';
import { defer, type Observable, tap } from 'rxjs';
import type { Channel } from './channel';
import { BEFORE_SEND, peek, type XQueueRequestOptions } from './context';
import { shouldRetry } from './retry-policy';
import type { HttpRouteOptions } from './route';
import { judge, type Verdict } from './verdict';

type Events = Observable<HttpEvent<unknown>>;

/** One subscription's way through the queue: an attempt at each turn, until one is the last. */
export function send(
  channel: Channel,
  request: HttpRequest<unknown>,
  next: HttpHandlerFn,
  options: HttpRouteOptions & XQueueRequestOptions,
): Events {
  const { queue } = channel.host;
  const { priority, cost, id, maxWait, retry } = options;
  const transit = options.transit ?? queue.ɵport.state.defaultTransit ?? 1000;

  const refusal = channel.refusal();
  if (refusal) throw refusal;
  let isThrottled = false;

  const when = (failure: unknown, attempt: number): boolean =>
    !channel.refusal() && shouldRetry(request, failure, isThrottled, attempt, retry);

  // A refused request waits for the queue's hold instead, in its old place.
  const delay = (failure: unknown, attempt: number): number => {
    const given = isThrottled ? 0 : (retry?.delay ?? ɵbackoff(attempt));
    return typeof given === 'function' ? given(failure, attempt) : given;
  };

  const attemptOf = ({ attempt, signal }: TaskOptions): Events => {
    isThrottled = false;
    peek(request.context, BEFORE_SEND)?.();
    let report: ((verdict?: Verdict) => void) | undefined = channel.sent(options, transit);
    // The channel has to know before the slot is freed, or the next request would not wait.
    const end = (response?: HttpResponseBase): void => {
      if (!report) return;
      const verdict = response?.status ? judge(response, options) : undefined;
      const tell = report;
      report = undefined;
      isThrottled = !!verdict?.isThrottled;
      tell(verdict);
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

  const job = { priority, cost, id, maxWait, transit, throwOnTimeout: true, ɵowner: channel };
  return ɵrunObservable(
    queue,
    { ...job, retry: { retries: Infinity, when, delay } },
    attemptOf,
    (event) => event instanceof HttpResponse,
  );
}
