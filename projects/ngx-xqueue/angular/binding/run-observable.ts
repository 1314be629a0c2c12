import { untracked } from '@angular/core';
import { Observable, Subject, takeUntil } from 'rxjs';
import type { QueueLike } from '../../queue/queue-like';
import type { QueueAddOptions, TaskOptions } from '../../queue/task/task';
import { CancelError } from '../../util/errors';
import { failSubscriber } from '../fail-subscriber';
import { currentZone, runIn } from '../zone';

/**
 * Makes each subscription a job, which subscribes to a new source for each attempt. A subscriber
 * that leaves on receiving a result, as `firstValueFrom` does, has completed the job.
 */
export function runObservable<T, AddOptions>(
  queue: QueueLike<AddOptions>,
  options: AddOptions | undefined,
  sourceOf: (attempt: TaskOptions) => Observable<T>,
): Observable<T> {
  return new Observable<T>((subscriber) => {
    const zone = currentZone();
    const stop = new Subject<void>();
    let isGivingResult = false;
    const next = (value: T): void => {
      isGivingResult = true;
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
    const job = queue.ɵport.createJob(
      task,
      () => runIn(zone, () => subscriber.complete()),
      (error) => runIn(zone, () => failSubscriber(subscriber, error)),
    );
    subscriber.add(() =>
      untracked(() => {
        if (isGivingResult) stop.next();
        if (job.state !== 'ended') queue.ɵport.cancel([job], new CancelError('Unsubscribed'));
      }),
    );
    if (subscriber.closed) return;
    untracked(() =>
      queue.ɵport.submit(job, queue.ɵoptions?.(options) ?? (options as QueueAddOptions)),
    );
  });
}
