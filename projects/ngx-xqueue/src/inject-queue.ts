import {
  assertInInjectionContext,
  DestroyRef,
  inject,
  type Injector,
  runInInjectionContext,
} from '@angular/core';
import {
  CancelError,
  type QueueAddOptions,
  type QueueConfiguration,
  ɵexpected,
} from 'ngx-xqueue/core';
import { QueueHost } from './queue-host';
import { XQueueRef } from './queue-ref';
import { XQueueService } from './queue-service';
import { QUEUE_REGISTRY } from './registry';

export interface InjectQueueOptions {
  /** Cancels the tasks added through this handle, and only those, when its owner is destroyed. */
  cancelOnDestroy?: boolean;
  /** For calls outside an injection context. */
  injector?: Injector;
}

/**
 * With a name, the queue that `withQueue` defined. With options, a new queue that is destroyed with
 * its owner. With neither, the default queue.
 */
export function injectQueue(
  queue?: string | QueueConfiguration,
  { cancelOnDestroy, injector }: InjectQueueOptions = {},
): XQueueRef {
  if (injector)
    return runInInjectionContext(injector, () => injectQueue(queue, { cancelOnDestroy }));
  assertInInjectionContext(injectQueue);
  if (queue !== undefined && typeof queue !== 'string') return new XQueueRef(new QueueHost(queue));
  const shared = queue === undefined ? inject(XQueueService) : inject(QUEUE_REGISTRY).find(queue)();
  return cancelOnDestroy ? new OwnedTasksRef(shared.ɵhost) : shared;
}

/** A handle on a shared queue whose own tasks end with the injection context. */
class OwnedTasksRef extends XQueueRef {
  readonly #lifetime = new AbortController();

  constructor(host: QueueHost) {
    super(host);
    inject(DestroyRef).onDestroy(() => {
      const scheduler = this.ɵscheduler;
      const reason = ɵexpected(new CancelError('Its owner was destroyed'));
      this.#lifetime.abort(reason);
      scheduler.cancel(
        scheduler.roster.all().filter((job) => job.extras?.ɵowner === this),
        reason,
      );
    });
  }

  override ɵoptions(options: QueueAddOptions | undefined): QueueAddOptions {
    const { signal } = this.#lifetime;
    return { ...options, ɵowner: this, ...(signal.aborted && { signal }) } as QueueAddOptions;
  }
}
