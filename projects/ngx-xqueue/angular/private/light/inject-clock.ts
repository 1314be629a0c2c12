import { inject, NgZone } from '@angular/core';
import type { Clock } from 'ngx-xqueue/core';
import { ɵsystemClock } from 'ngx-xqueue/private/light';
import { QUEUE_DEFAULTS } from './queue-defaults';
import { QUEUE_OVERRIDES } from './queue-overrides';

/** The clock for this injection context. Its timers run outside Angular's zone. */
export function injectClock(preferred?: Clock): Clock {
  const zone = inject(NgZone);
  const clock =
    inject(QUEUE_OVERRIDES).clock ?? preferred ?? inject(QUEUE_DEFAULTS).clock ?? ɵsystemClock;
  return {
    now: () => clock.now(),
    setTimer: (callback, milliseconds) =>
      zone.runOutsideAngular(() => clock.setTimer(callback, milliseconds)),
  };
}
