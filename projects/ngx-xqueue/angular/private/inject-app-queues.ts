import { inject } from '@angular/core';
import type { QueueAddOptions } from 'ngx-xqueue/core';
import type { ɵJobOptions } from 'ngx-xqueue/private';
import type { ɵAppQueue } from 'ngx-xqueue/angular/private/light';
import { QUEUE_REGISTRY } from './queue-registry';
import { runObservable } from './run-observable';

/** The value of `APP_QUEUES` for this injector. */
export function injectAppQueues(): (name: string) => ɵAppQueue | undefined {
  const registry = inject(QUEUE_REGISTRY);
  return (name) => {
    if (!registry.has(name)) return undefined;
    const { queue } = registry.find(name)();
    return {
      queue,
      sendOnce(request, options, isAnswer) {
        const jobOptions: QueueAddOptions & ɵJobOptions = {
          ...options,
          transit: options.transit ?? queue.ɵport.state.requestTransit,
          retry: { retries: 0 },
          throwOnTimeout: true,
          ɵisRequest: true,
        };
        return runObservable(queue, jobOptions, () => request, isAnswer);
      },
    };
  };
}
