import { Injectable } from '@angular/core';
import type { SequentialAddOptions } from 'ngx-xqueue/core';
import { ɵQueueBinding } from 'ngx-xqueue/angular/private';
import { XQueueRef } from '../queues/queue-ref';

/**
 * Runs tasks strictly in order, and never two at once: the next one waits for a retry, and for a
 * function that goes on after a timeout or a cancellation.
 */
@Injectable({ providedIn: 'root' })
export class XSequentialQueueService extends XQueueRef<SequentialAddOptions> {
  /** Angular calls it: get the service with `inject`. */
  constructor() {
    super(new ɵQueueBinding({ name: 'sequential', concurrency: 1, ɵisSequential: true }));
  }
}
