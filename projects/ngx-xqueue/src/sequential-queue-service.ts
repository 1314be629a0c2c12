import { Injectable } from '@angular/core';
import type { SequentialAddOptions } from 'ngx-xqueue/core';
import { QueueHost } from './queue-host';
import { XQueueRef } from './queue-ref';

/**
 * Runs tasks strictly in order, and never two at once: the next one waits for a retry, and for a
 * function that goes on after a timeout or a cancellation.
 */
@Injectable({ providedIn: 'root' })
export class XSequentialQueueService extends XQueueRef<SequentialAddOptions> {
  constructor() {
    super(new QueueHost({ name: 'sequential', concurrency: 1 }));
    this.ɵscheduler.isSequential = true;
  }
}
