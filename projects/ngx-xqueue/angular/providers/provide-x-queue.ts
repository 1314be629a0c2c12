import { type EnvironmentProviders, makeEnvironmentProviders } from '@angular/core';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';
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
  return makeEnvironmentProviders(features.map((feature) => feature.ɵproviders));
}
