import { InjectionToken } from '@angular/core';
import type { Observable } from 'rxjs';
import type { QueueLike } from '../../queue/queue-like';
import type { QueueAddOptions } from '../../queue/task/task';
import type { RequestTrack } from '../monitoring/monitor';

/** A queue of `withQueue`, for code that must not import the scheduler. */
export interface AppQueue {
  readonly queue: QueueLike;
  /** Makes each subscription a job that sends one request, once. `isAnswer` tells its last event. */
  sendOnce<T>(
    request: Observable<T>,
    options: QueueAddOptions & { jobTrack?: RequestTrack },
    isAnswer: (event: T) => boolean,
  ): Observable<T>;
}

/** Finds a queue by its name. Inject it as optional: only an app with queues provides it. */
export const APP_QUEUES = new InjectionToken<(name: string) => AppQueue | undefined>(
  'ngx-xqueue queues',
);
