import { inject, InjectionToken, NgZone } from '@angular/core';
import { type Clock, type QueueConfiguration, ɵsystemClock } from 'ngx-xqueue/core';

/** Options for every queue that an injector makes, merged with those of its parents. */
export const QUEUE_DEFAULTS = new InjectionToken<QueueConfiguration>('ngx-xqueue defaults', {
  factory: () => ({}),
});

/** Set by `provideXQueueTesting`. Wins over the app's own options. */
export interface TestSettings {
  readonly clock?: Clock;
  readonly liftLimits?: boolean;
}

export const TEST_SETTINGS = new InjectionToken<TestSettings>('ngx-xqueue test settings', {
  factory: () => ({}),
});

/** The clock for this injection context. Its timers run outside Angular's zone. */
export function injectClock(preferred?: Clock): Clock {
  const zone = inject(NgZone);
  const clock =
    inject(TEST_SETTINGS).clock ?? preferred ?? inject(QUEUE_DEFAULTS).clock ?? ɵsystemClock;
  return {
    now: () => clock.now(),
    setTimer: (callback, milliseconds) =>
      zone.runOutsideAngular(() => clock.setTimer(callback, milliseconds)),
  };
}
