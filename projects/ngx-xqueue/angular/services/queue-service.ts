import { Injectable } from '@angular/core';
import { QueueBinding } from '../binding/queue-binding';
import { XQueueRef } from '../queues/queue-ref';

/** The default queue. Listed in a component's `providers`, it lives and dies with the component. */
@Injectable({ providedIn: 'root' })
export class XQueueService extends XQueueRef {
  /** Angular calls it: get the service with `inject`. */
  constructor() {
    super(new QueueBinding({ name: 'default' }));
  }
}
