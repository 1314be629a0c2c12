import { Injectable } from '@angular/core';
import type { SequentialAddOptions } from '../../queue/sequential-queue';
import { QueueBinding } from '../binding/queue-binding';
import { XQueueRef } from '../queues/queue-ref';

/**
 * Runs tasks strictly in order, and never two at once: the next one waits for a retry, and for a
 * function that goes on after a timeout or a cancellation.
 */
@Injectable({ providedIn: 'root' })
export class XSequentialQueueService extends XQueueRef<SequentialAddOptions> {
  /** Angular calls it: get the service with `inject`. */
  constructor() {
    super(new QueueBinding({ name: 'sequential', concurrency: 1, isStrictlySequential: true }));
  }
}
