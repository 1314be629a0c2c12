import {
  type EnvironmentProviders,
  inject,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
} from '@angular/core';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { APP_QUEUES } from '../binding/app-queues';
import { injectAppQueues } from '../binding/inject-app-queues';
import { QUEUE_REGISTRY, QueueRegistry } from '../binding/queue-registry';
import type { XQueueFeature } from './x-queue-feature';

/**
 * Gives the providers that set up queues, for the app's root or for a lazy route. A route's queues
 * add to its parent's, and several calls in one place add up.
 *
 * Throws a `TypeError` for an argument that is no feature. The app fails at start-up if two queues
 * have one name.
 *
 * @example
 * const providers = [
 *   provideXQueue(withDefaults({ timeout: 30_000 }), withQueue('uploads', { concurrency: 3 })),
 * ];
 */
export function provideXQueue(...features: XQueueFeature[]): EnvironmentProviders {
  for (const feature of features) {
    check('a feature of provideXQueue', feature?.ɵproviders && feature, rules.object);
  }
  return makeEnvironmentProviders([
    { provide: QUEUE_REGISTRY, useFactory: () => new QueueRegistry() },
    { provide: APP_QUEUES, useFactory: injectAppQueues },
    // Making the registry checks the names, so a duplicate fails at start-up.
    provideEnvironmentInitializer(() => inject(QUEUE_REGISTRY)),
    features.map((feature) => feature.ɵproviders),
  ]);
}
