import type { MonoTypeOperatorFunction } from 'rxjs';
import type { QueueLike } from '../../queue/queue-like';
import type { QueueAddOptions } from '../../queue/task/task';
import { runObservable } from '../binding/run-observable';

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
  return (source) => runObservable(queue, options, () => source);
}
