import { inject } from '@angular/core';
import type { JobOptions } from '../../queue/port/job-ref';
import type { QueueAddOptions } from '../../queue/task/task';
import type { AppQueue } from './app-queues';
import { QUEUE_REGISTRY } from './queue-registry';
import { runObservable } from './run-observable';

/** The value of `APP_QUEUES` for this injector. */
export function injectAppQueues(): (name: string) => AppQueue | undefined {
  const registry = inject(QUEUE_REGISTRY);
  return (name) => {
    if (!registry.has(name)) return undefined;
    const { queue } = registry.find(name)();
    return {
      queue,
      sendOnce(request, options, isAnswer) {
        const jobOptions: QueueAddOptions & JobOptions = {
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
