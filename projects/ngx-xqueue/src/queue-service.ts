import { Injectable } from '@angular/core';
import { QueueHost } from './queue-host';
import { XQueueRef } from './queue-ref';

/** The default queue. Listed in a component's `providers`, it lives and dies with the component. */
@Injectable({ providedIn: 'root' })
export class XQueueService extends XQueueRef {
  constructor() {
    super(new QueueHost({ name: 'default' }));
  }
}
