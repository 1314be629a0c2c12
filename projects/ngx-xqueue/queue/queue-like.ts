import type { QueuePort } from './port/queue-port';
import type { QueueAddOptions } from './task/task';

/** An `XQueue`, a queue service or the result of `injectQueue`. Not for implementing. */
export interface QueueLike<AddOptions = QueueAddOptions> {
  /** Not public. */
  readonly ɵport: QueuePort<QueueAddOptions>;
  /** Not public. Turns a task's options into those that `ɵport.submit` takes. */
  ɵoptions?(options: AddOptions | undefined): QueueAddOptions | undefined;
}
