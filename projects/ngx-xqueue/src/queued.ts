import { untracked } from '@angular/core';
import {
  CancelError,
  type QueueAddOptions,
  type QueueLike,
  type TaskOptions,
  ɵcreateJob,
  ɵsubmit,
} from 'ngx-xqueue/core';
import { type MonoTypeOperatorFunction, Observable, Subject, takeUntil } from 'rxjs';
import { currentZone, runIn } from './zone';

/**
 * Subscribes to its source when the queue admits it, passes every value on, and holds the slot
 * until the source ends. Unsubscribing leaves the queue. A retry subscribes again.
 */
export function queued<T, AddOptions = QueueAddOptions>(
  queue: QueueLike<AddOptions>,
  options?: NoInfer<AddOptions>,
): MonoTypeOperatorFunction<T> {
  return (source) => admit(queue, options, () => source);
}

/**
 * `queued` with a source for each attempt. A subscriber that leaves on receiving a result, as
 * `firstValueFrom` does, has completed the task rather than canceled it.
 */
export function admit<T, AddOptions>(
  queue: QueueLike<AddOptions>,
  options: AddOptions | undefined,
  sourceOf: (attempt: TaskOptions) => Observable<T>,
  isResult: (value: T) => boolean = () => true,
): Observable<T> {
  return new Observable<T>((subscriber) => {
    const zone = currentZone();
    const stop = new Subject<void>();
    let isGivingResult = false;
    const next = (value: T): void => {
      isGivingResult = isResult(value);
      subscriber.next(value);
      isGivingResult = false;
    };
    // A thenable and no promise, so that the slot is free in the tick in which the source ends.
    const task = (attempt: TaskOptions): unknown => {
      attempt.signal.addEventListener('abort', () => stop.next());
      const source = sourceOf(attempt).pipe(takeUntil(stop));
      return {
        then: (complete: () => void, error: () => void) =>
          untracked(() => runIn(zone, () => source.subscribe({ next, error, complete }))),
      };
    };
    const job = ɵcreateJob(
      task,
      () => runIn(zone, () => subscriber.complete()),
      (error) => runIn(zone, () => subscriber.error(error)),
    );
    subscriber.add(() =>
      untracked(() => {
        if (isGivingResult) stop.next();
        if (job.state !== 'ended') queue.ɵscheduler.cancel([job], new CancelError('Unsubscribed'));
      }),
    );
    if (!subscriber.closed) untracked(() => ɵsubmit(queue, job, options));
  });
}
