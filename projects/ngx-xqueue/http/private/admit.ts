import { isPlatformServer } from '@angular/common';
import type { HttpEvent } from '@angular/common/http';
import { type Injector, PLATFORM_ID, untracked } from '@angular/core';
import type { ɵQueueBinding } from 'ngx-xqueue/angular/private';
import {
  ɵADMITTED,
  ɵcopyBody,
  ɵcopyContext,
  ɵhasTestingBackend,
  type ɵHttpRequestOptions,
  ɵpeek,
  ɵquietTeardown,
  ɵresponseBehind,
  ɵshowOriginalBody,
  ɵwatchRedirects,
} from 'ngx-xqueue/http/private/light';
import { ɵisRead } from 'ngx-xqueue/throttle/private';
import { Observable, type Subscriber } from 'rxjs';
import { dedupe } from './dedupe';
import { warnIfDeadlocked } from './dev-mode/warn-of-requests';
import { type Admission, InterceptedRequest } from './intercepted-request';
import { partitionOf } from './partitions';

declare const ngDevMode: unknown;

type Events = Observable<HttpEvent<unknown>>;

/**
 * A request's way through its route's queue, or `undefined` if it holds a slot there already. Needs
 * an injection context.
 */
export function admit(named: ɵQueueBinding, given: Admission): Events | undefined {
  const { request, options, injector } = given;
  const { partition } = options;
  const key = partition?.(request);
  // Looked up for each subscription: a partition may have been dropped since the last.
  const binding = (): ɵQueueBinding => (partition ? partitionOf(named, key!) : named);
  const admitted = ɵpeek(request.context, ɵADMITTED) ?? [];
  if (admitted.includes(binding())) return undefined;

  const context = ɵcopyContext(request.context).set(ɵADMITTED, [...admitted, binding()]);
  const copy = request.clone({ context, body: ɵcopyBody(request.body) });
  const admission: Admission = {
    ...given,
    request: copy,
    isRedirected: ɵisRead(copy.method) ? undefined : ɵwatchRedirects(copy),
    options: fitOptions(options, named, injector),
  };
  let events: Events = new Observable((subscriber) =>
    untracked(() => enqueue(binding(), admission, subscriber)),
  );
  if ((typeof ngDevMode === 'undefined' || ngDevMode) && ɵhasTestingBackend()) {
    ɵshowOriginalBody(admission.request, request.body);
    events = ɵquietTeardown(events, named.queue);
  }
  return options.dedupe && !given.resumes ? dedupe(request, events) : events;
}

/** A request's options as they apply in a spec, and in a server render. */
export function fitOptions(
  options: ɵHttpRequestOptions,
  { isUnlimited }: ɵQueueBinding,
  injector: Injector,
): ɵHttpRequestOptions {
  const { patience } = options;
  // Whoever asked for the page waits for every request of its render.
  const isRender = patience !== undefined && isPlatformServer(injector.get(PLATFORM_ID));
  const bounded = isRender ? { maxHold: patience, ...options } : options;
  return isUnlimited ? { ...bounded, adaptive: false } : bounded;
}

function enqueue(
  binding: ɵQueueBinding,
  admission: Admission,
  subscriber: Subscriber<HttpEvent<unknown>>,
): void {
  const request = new InterceptedRequest(binding, admission, subscriber);
  // First, since the subscriber may leave while `submit` sends the request.
  subscriber.add(request);
  if (subscriber.closed) return;
  const refusal = admission.resumes?.refusal;
  if (refusal && !request.willRetry(ɵresponseBehind(refusal)!.status)) {
    return subscriber.error(refusal);
  }
  request.submit();
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnIfDeadlocked(binding.queue.ɵport, admission.request);
  }
}
