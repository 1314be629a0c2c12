import { inject, NgZone } from '@angular/core';
import type { Clock } from '../util/clock';
import { systemClock } from '../util/system-clock';
import { QUEUE_DEFAULTS } from './binding/queue-defaults';
import { QUEUE_OVERRIDES } from './binding/queue-overrides';

/** The clock for this injection context. Its timers run outside Angular's zone. */
export function injectClock(preferred?: Clock): Clock {
  const zone = inject(NgZone);
  const clock =
    inject(QUEUE_OVERRIDES).clock ?? preferred ?? inject(QUEUE_DEFAULTS).clock ?? systemClock;
  return {
    now: () => clock.now(),
    setTimer: (callback, milliseconds) =>
      zone.runOutsideAngular(() => clock.setTimer(callback, milliseconds)),
  };
}
