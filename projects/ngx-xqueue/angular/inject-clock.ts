import { inject, NgZone } from '@angular/core';
import type { Clock } from '../util/clock';
import { systemClock } from '../util/system-clock';
import { QUEUE_DEFAULTS } from './binding/queue-defaults';
import { QUEUE_OVERRIDES } from './binding/queue-overrides';

/** A `source`, with timers that run outside Angular's zone. */
export interface InjectedClock extends Clock {
  readonly source: Clock;
}

/** The clock for this injection context. */
export function injectClock(preferred?: Clock): InjectedClock {
  const zone = inject(NgZone);
  const clock =
    inject(QUEUE_OVERRIDES).clock ?? preferred ?? inject(QUEUE_DEFAULTS).clock ?? systemClock;
  return {
    source: clock,
    now: () => clock.now(),
    setTimer: (callback, milliseconds) =>
      zone.runOutsideAngular(() => clock.setTimer(callback, milliseconds)),
  };
}
