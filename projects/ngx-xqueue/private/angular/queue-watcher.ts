import { type DestroyRef, InjectionToken } from '@angular/core';
import type { XQueue } from 'ngx-xqueue/core';

/** Learns of the app's queues. Only the devtools provide one. */
export interface QueueWatcher {
  /** An injected queue or a partition was made. A partition may be destroyed before its owner. */
  queueCreated(queue: XQueue, owner: DestroyRef): void;
}

export const QUEUE_WATCHER = new InjectionToken<QueueWatcher>('ngx-xqueue watcher');
