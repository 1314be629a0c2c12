import type { QueueAddOptions, QueueLike } from 'ngx-xqueue/core';
import { ɵrunObservable } from 'ngx-xqueue/angular/private';
import type { MonoTypeOperatorFunction } from 'rxjs';

/**
 * Subscribes to its source when the queue admits it, passes every value on, and holds the slot
 * until the source ends. Unsubscribing leaves the queue. A retry subscribes again. It errors
 * as the source does, or with the reasons that the queue's `add` rejects with.
 *
 * @example
 * const queue = injectQueue({ concurrency: 2 });
 * http.get('/api/report').pipe(queued(queue, { priority: 1 })).subscribe(console.log);
 */
export function queued<T, AddOptions = QueueAddOptions>(
  queue: QueueLike<AddOptions>,
  options?: NoInfer<AddOptions>,
): MonoTypeOperatorFunction<T> {
  return (source) => ɵrunObservable(queue, options, () => source);
}
