import {
  type EnvironmentProviders,
  inject,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import { APP_QUEUES } from './app-queues';
import type { QueueBinding } from './queue-binding';
import { QUEUE_REGISTRY, QueueRegistry } from './queue-registry';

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
function injectAppQueues(): (name: string) => QueueBinding | undefined {
  const registry = inject(QUEUE_REGISTRY);
  return (name) => (registry.has(name) ? registry.find(name)() : undefined);
}
