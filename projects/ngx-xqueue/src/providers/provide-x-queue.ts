import {
  type EnvironmentProviders,
  inject,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
} from '@angular/core';
import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import {
  ɵAPP_QUEUES,
  ɵinjectAppQueues,
  ɵQUEUE_REGISTRY,
  ɵQueueRegistry,
} from 'ngx-xqueue/angular/private';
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
    ɵcheck('a feature of provideXQueue', feature?.ɵproviders && feature, ɵrules.object);
  }
  return makeEnvironmentProviders([
    { provide: ɵQUEUE_REGISTRY, useFactory: () => new ɵQueueRegistry() },
    { provide: ɵAPP_QUEUES, useFactory: ɵinjectAppQueues },
    // Making the registry checks the names, so a duplicate fails at start-up.
    provideEnvironmentInitializer(() => inject(ɵQUEUE_REGISTRY)),
    features.map((feature) => feature.ɵproviders),
  ]);
}
