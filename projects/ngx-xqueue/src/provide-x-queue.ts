import {
  type EnvironmentProviders,
  inject,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import { type QueueConfiguration, ɵcheck, ɵcheckOptions, ɵrules } from 'ngx-xqueue/core';
import { QUEUE_DEFAULTS } from './environment';
import {
  type Injected,
  QUEUE_DEFINITIONS,
  QUEUE_REGISTRY,
  QueueRegistry,
  resolveInjected,
} from './registry';

/** A part of `provideXQueue`, made by one of the `with...` functions. */
export interface XQueueFeature {
  /** The name of that function, if the feature may be given only once. */
  readonly ɵonce?: string;
  readonly ɵproviders: (Provider | EnvironmentProviders)[];
}

/** Sets up queues at the root or on a lazy route. A route's queues add to its parent's. */
export function provideXQueue(...features: XQueueFeature[]): EnvironmentProviders {
  features.forEach((feature, index) => {
    ɵcheck('a feature of provideXQueue', feature?.ɵproviders && feature, ɵrules.object);
    const { ɵonce } = feature;
    if (ɵonce && features.findIndex((other) => other.ɵonce === ɵonce) < index) {
      throw new Error(`ngx-xqueue: provideXQueue() got ${ɵonce}() twice. Merge the two.`);
    }
  });
  return makeEnvironmentProviders([
    { provide: QUEUE_REGISTRY, useFactory: () => new QueueRegistry() },
    // Duplicate names fail at start-up.
    provideEnvironmentInitializer(() => inject(QUEUE_REGISTRY)),
    features.map((feature) => feature.ɵproviders),
  ]);
}

/** Options for the services and every named or owned queue. Their own options win. */
export function withDefaults(options: Injected<Omit<QueueConfiguration, 'name'>>): XQueueFeature {
  const useFactory = (): QueueConfiguration => ({
    ...inject(QUEUE_DEFAULTS, { skipSelf: true, optional: true }),
    ...ɵcheckOptions(resolveInjected(options)),
  });
  return { ɵonce: 'withDefaults', ɵproviders: [{ provide: QUEUE_DEFAULTS, useFactory }] };
}

/** Defines a queue for `injectQueue(name)` and HTTP routes. */
export function withQueue(
  name: string,
  options: Injected<Omit<QueueConfiguration, 'name'>> = {},
): XQueueFeature {
  ɵcheck('name', name, ɵrules.string);
  if (typeof options !== 'function') ɵcheckOptions(options);
  return { ɵproviders: [{ provide: QUEUE_DEFINITIONS, multi: true, useValue: [name, options] }] };
}
