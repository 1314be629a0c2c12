import { Injectable } from '@angular/core';
import { ɵQueueBinding } from 'ngx-xqueue/angular/private';
import { XQueueRef } from '../queues/queue-ref';

/** The default queue. Listed in a component's `providers`, it lives and dies with the component. */
@Injectable({ providedIn: 'root' })
export class XQueueService extends XQueueRef {
  /** Angular calls it: get the service with `inject`. */
  constructor() {
    super(new ɵQueueBinding({ name: 'default' }));
  }
}
