import { InjectionToken } from '@angular/core';
import type { Clock } from 'ngx-xqueue/core';

/** Settings that win over the app's own options, for every injected queue. */
export interface QueueOverrides {
  readonly clock?: Clock;
  /** Takes away whatever makes a task wait, except for order. */
  readonly liftLimits?: boolean;
}

export const QUEUE_OVERRIDES = new InjectionToken<QueueOverrides>('ngx-xqueue overrides', {
  factory: () => ({}),
});
