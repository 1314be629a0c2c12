import {
  assertInInjectionContext,
  DestroyRef,
  inject,
  type Injector,
  runInInjectionContext,
} from '@angular/core';
import type { QueueConfiguration } from '../../queue/queue-options';
import type { QueueAddOptions } from '../../queue/task/task';
import { CancelError } from '../../util/errors';
import { warnOfUnusedOptions } from '../../util/options/warn-of-unused-options';
import { markExpected } from '../../util/reporting';
import { QueueBinding } from '../binding/queue-binding';
import { QUEUE_REGISTRY } from '../binding/queue-registry';
import { XQueueService } from '../services/queue-service';
import { XQueueRef } from './queue-ref';

declare const ngDevMode: unknown;

/** How `injectQueue` ties the queue to its caller. */
export interface InjectQueueOptions {
  /** Cancels the tasks added through this handle, and only those, when its owner is destroyed. */
  cancelOnDestroy?: boolean;
  /** For calls outside an injection context. */
  injector?: Injector;
}

/**
 * With a name, the queue that `withQueue` defined. With options, a new queue that is destroyed with
 * its owner. With neither, the default queue. Throws for an unknown name or a bad option, and
 * outside an injection context.
 *
 * @example
 * const uploads = injectQueue({ concurrency: 3 });
 * const isBusy = computed(() => !uploads.isIdle());
 */
export function injectQueue(
  queue?: string | QueueConfiguration,
  options: InjectQueueOptions = {},
): XQueueRef {
  const { cancelOnDestroy, injector } = options;
  if (typeof ngDevMode === 'undefined' || ngDevMode)
    warnOfUnusedOptions(options, ['cancelOnDestroy', 'injector'], "injectQueue's second argument");
  if (injector)
    return runInInjectionContext(injector, () => injectQueue(queue, { cancelOnDestroy }));
  assertInInjectionContext(injectQueue);
  if (queue !== undefined && typeof queue !== 'string')
    return new XQueueRef(new QueueBinding(queue));
  const shared = queue === undefined ? inject(XQueueService) : namedQueue(queue);
  return cancelOnDestroy ? new OwnedTasksRef(shared.ɵbinding) : shared;
}

const refs = new WeakMap<QueueBinding, XQueueRef>();

/** The same handle for everyone who asks for this queue. */
function namedQueue(name: string): XQueueRef {
  const binding = inject(QUEUE_REGISTRY).find(name)();
  if (!refs.has(binding)) refs.set(binding, new XQueueRef(binding));
  return refs.get(binding)!;
}

/** A handle on a shared queue whose own tasks end with the injection context. */
class OwnedTasksRef extends XQueueRef {
  readonly #lifetime = new AbortController();

  constructor(binding: QueueBinding) {
    super(binding);
    inject(DestroyRef).onDestroy(() => {
      const reason = markExpected(new CancelError('Its owner was destroyed'));
      this.#lifetime.abort(reason);
      this.ɵport.cancel({ owner: this }, reason);
    });
  }

  override ɵoptions(options: QueueAddOptions | undefined): QueueAddOptions {
    const { signal } = this.#lifetime;
    return { ...options, cancelGroup: this, ...(signal.aborted && { signal }) } as QueueAddOptions;
  }
}
