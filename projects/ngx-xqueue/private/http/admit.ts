import type { HttpEvent } from '@angular/common/http';
import { untracked } from '@angular/core';
import type { ɵQueueBinding } from 'ngx-xqueue/private/angular';
import {
  type HttpRoute,
  ɵADMITTED,
  ɵcopyBody,
  ɵcopyContext,
  ɵpeek,
} from 'ngx-xqueue/private/http/light';
import { Observable, type Subscriber } from 'rxjs';
import { dedupe } from './dedupe';
import { hasTestingBackend, quietTeardown, showOriginalBody } from './dev-mode/testing-backend';
import { warnIfDeadlocked } from './dev-mode/warn-of-requests';
import { type Admission, InterceptedRequest } from './intercepted-request';
import { partitionOf } from './partitions';

declare const ngDevMode: unknown;

type Events = Observable<HttpEvent<unknown>>;

/**
 * A request's way through its route's queue, or `undefined` if it holds a slot there already. Needs
 * an injection context.
 */
export function admit(
  named: ɵQueueBinding,
  { partition, dedupe: isShared }: HttpRoute,
  given: Admission,
): Events | undefined {
  const { request, options } = given;
  const key = partition?.(request);
  // Looked up for each subscription: a partition may have been dropped since the last.
  const binding = (): ɵQueueBinding => (partition ? partitionOf(named, key!) : named);
  const admitted = ɵpeek(request.context, ɵADMITTED) ?? [];
  if (admitted.includes(binding())) return undefined;

  const context = ɵcopyContext(request.context).set(ɵADMITTED, [...admitted, binding()]);
  const admission: Admission = {
    ...given,
    request: request.clone({ context, body: ɵcopyBody(request.body) }),
    options: named.isUnlimited ? { ...options, adaptive: false } : options,
  };
  let events: Events = new Observable((subscriber) =>
    untracked(() => enqueue(binding(), admission, subscriber)),
  );
  if ((typeof ngDevMode === 'undefined' || ngDevMode) && hasTestingBackend()) {
    showOriginalBody(admission.request, request.body);
    events = quietTeardown(events, named.queue);
  }
  return isShared ? dedupe(request, events) : events;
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
  request.submit();
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnIfDeadlocked(binding.queue.ɵport, admission.request);
  }
}
