import {
  type EnvironmentProviders,
  inject,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import type { JobOptions } from '../../queue/port/job-ref';
import type { QueueAddOptions } from '../../queue/task/task';
import { APP_QUEUES, type AppQueue } from './app-queues';
import { QUEUE_REGISTRY, QueueRegistry } from './queue-registry';
import { runObservable } from './run-observable';

/** Gives an injector queues of its own. It brings the scheduler, so only features that need it call it. */
export function provideRegistry(): (Provider | EnvironmentProviders)[] {
  return [
    { provide: QUEUE_REGISTRY, useFactory: () => new QueueRegistry() },
    { provide: APP_QUEUES, useFactory: injectAppQueues },
    // Making the registry checks the names, so a duplicate fails at start-up.
    provideEnvironmentInitializer(() => inject(QUEUE_REGISTRY)),
  ];
}

/** The value of `APP_QUEUES` for this injector. */
function injectAppQueues(): (name: string) => AppQueue | undefined {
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
          borrowsSlot: true,
        };
        return runObservable(queue, jobOptions, () => request, isAnswer);
      },
    };
  };
}
