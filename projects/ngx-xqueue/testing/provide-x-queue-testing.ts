import { type EnvironmentProviders, makeEnvironmentProviders } from '@angular/core';
import type { Clock } from 'ngx-xqueue';
import { ɵQUEUE_OVERRIDES } from 'ngx-xqueue/private/angular';

/** The options of `provideXQueueTesting`. */
export interface XQueueTestingOptions {
  /** The clock of every injected queue and service, usually a `ManualClock`. */
  clock?: Clock;
  /** Keeps the app's limits, for a spec that is about them. Default: `false`. */
  keepLimits?: boolean;
}

/**
 * Lifts `concurrency`, rate limits, `maxSize`, stores and adaptive pacing from every injected
 * queue, so that a spec's work starts at once. Sequential queues and forms keep their order.
 *
 * @example
 * const providers = [provideXQueueTesting({ clock: new ManualClock(), keepLimits: true })];
 */
export function provideXQueueTesting({
  clock,
  keepLimits,
}: XQueueTestingOptions = {}): EnvironmentProviders {
  return makeEnvironmentProviders([
    { provide: ɵQUEUE_OVERRIDES, useValue: { clock, liftLimits: !keepLimits } },
  ]);
}
