import type { EnvironmentProviders, Provider } from '@angular/core';

/** An argument of `provideXQueue`, made by one of the `with...` functions. */
export interface XQueueFeature {
  /** Not public: only `provideXQueue` reads it. */
  readonly ɵproviders: (Provider | EnvironmentProviders)[];
}
