import { isPlatformServer } from '@angular/common';
import type { HttpEvent } from '@angular/common/http';
import { type Injector, PLATFORM_ID, untracked } from '@angular/core';
import { Observable, type Subscriber } from 'rxjs';
import type { QueueBinding } from '../../angular/binding/queue-binding';
import { isRead } from '../../throttle/request/retry-policy';
import { warnIfDeadlocked } from '../dev-mode/warn-of-requests';
import { ADMITTED, copyContext, peek, type RequestOptions } from '../request/context';
import { copyBody } from '../request/copy-body';
import { responseBehind } from '../request/response-behind';
import { hasTestingBackend, quietTeardown, showOriginalBody } from '../request/testing-backend';
import { watchRedirects } from '../request/watch-redirects';
import { dedupe } from './dedupe';
import { type Admission, InterceptedRequest } from './intercepted-request';
import { partitionOf } from './partitions';

declare const ngDevMode: unknown;

type Events = Observable<HttpEvent<unknown>>;

/**
 * A request's way through its route's queue, or `undefined` if it holds a slot there already. Needs
 * an injection context.
 */
export function admit(named: QueueBinding, given: Admission): Events | undefined {
  const { request, options, injector } = given;
  const { partition } = options;
  const key = partition?.(request);
  // Looked up for each subscription: a partition may have been dropped since the last.
  const binding = (): QueueBinding => (partition ? partitionOf(named, key!) : named);
  const admitted = peek(request.context, ADMITTED) ?? [];
  if (admitted.includes(binding())) return undefined;

  const context = copyContext(request.context).set(ADMITTED, [...admitted, binding()]);
  const copy = request.clone({ context, body: copyBody(request.body) });
  const admission: Admission = {
    ...given,
    request: copy,
    isRedirected: isRead(copy.method) ? undefined : watchRedirects(copy),
    options: fitOptions(options, named, injector),
  };
  let events: Events = new Observable((subscriber) =>
    untracked(() => enqueue(binding(), admission, subscriber)),
  );
  if ((typeof ngDevMode === 'undefined' || ngDevMode) && hasTestingBackend()) {
    showOriginalBody(admission.request, request.body);
    events = quietTeardown(events, named.queue);
  }
  return options.dedupe && !given.resumes ? dedupe(request, events) : events;
}

/** A request's options as they apply in a spec, and in a server render. */
export function fitOptions(
  options: RequestOptions,
  { isUnlimited }: QueueBinding,
  injector: Injector,
): RequestOptions {
  const { patience } = options;
  // Whoever asked for the page waits for every request of its render.
  const isRender = patience !== undefined && isPlatformServer(injector.get(PLATFORM_ID));
  const bounded = isRender ? { maxHold: patience, ...options } : options;
  return isUnlimited ? { ...bounded, adaptive: false } : bounded;
}

function enqueue(
  binding: QueueBinding,
  admission: Admission,
  subscriber: Subscriber<HttpEvent<unknown>>,
): void {
  const request = new InterceptedRequest(binding, admission, subscriber);
  // First, since the subscriber may leave while `submit` sends the request.
  subscriber.add(request);
  if (subscriber.closed) return;
  const refusal = admission.resumes?.refusal;
  if (refusal && !request.willRetry(responseBehind(refusal)!.status)) {
    return subscriber.error(refusal);
  }
  request.submit();
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnIfDeadlocked(binding.queue.ɵport, admission.request);
  }
}
