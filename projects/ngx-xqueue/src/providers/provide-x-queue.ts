import {
  type EnvironmentProviders,
  inject,
  InjectionToken,
  makeEnvironmentProviders,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import type { QueueConfiguration } from 'ngx-xqueue/core';
import { ɵcheck, ɵcheckOptions, ɵrules } from 'ngx-xqueue/private';
import {
  ɵQUEUE_DEFAULTS,
  ɵQUEUE_DEFINITIONS,
  ɵQUEUE_REGISTRY,
  ɵQueueRegistry,
  ɵresolveInjected,
} from 'ngx-xqueue/private/angular';
import type { Injected } from './injected';

const OWN_DEFAULTS = new InjectionToken<QueueConfiguration[]>('ngx-xqueue own defaults');

/** A part of `provideXQueue`, made by one of the `with...` functions. */
export interface XQueueFeature {
  readonly ɵproviders: (Provider | EnvironmentProviders)[];
}

/** Sets up queues at the root or on a lazy route. A route's queues add to its parent's. */
export function provideXQueue(...features: XQueueFeature[]): EnvironmentProviders {
  for (const feature of features)
    ɵcheck('a feature of provideXQueue', feature?.ɵproviders && feature, ɵrules.object);
  return makeEnvironmentProviders([
    { provide: ɵQUEUE_REGISTRY, useFactory: () => new ɵQueueRegistry() },
    // Duplicate names fail at start-up.
    provideEnvironmentInitializer(() => inject(ɵQUEUE_REGISTRY)),
    features.map((feature) => feature.ɵproviders),
  ]);
}

/** Options for the services and every named or owned queue. Their own options win, as do later defaults. */
export function withDefaults(options: Injected<Omit<QueueConfiguration, 'name'>>): XQueueFeature {
  const own = (): QueueConfiguration => ɵcheckOptions(ɵresolveInjected(options));
  const merged = (): QueueConfiguration =>
    Object.assign(
      {},
      inject(ɵQUEUE_DEFAULTS, { skipSelf: true, optional: true }),
      ...inject(OWN_DEFAULTS),
    );
  return {
    ɵproviders: [
      { provide: OWN_DEFAULTS, multi: true, useFactory: own },
      { provide: ɵQUEUE_DEFAULTS, useFactory: merged },
    ],
  };
}

/** Defines a queue for `injectQueue(name)` and HTTP routes. */
export function withQueue(
  name: string,
  options: Injected<Omit<QueueConfiguration, 'name'>> = {},
): XQueueFeature {
  ɵcheck('name', name, ɵrules.string);
  if (typeof options !== 'function') ɵcheckOptions(options);
  return { ɵproviders: [{ provide: ɵQUEUE_DEFINITIONS, multi: true, useValue: [name, options] }] };
}
