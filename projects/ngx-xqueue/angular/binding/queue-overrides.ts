import { InjectionToken, type PendingTasks } from '@angular/core';
import type { QueueConfiguration } from '../../queue/queue-options';
import type { Clock } from '../../util/clock';

/** Settings that win over the app's own options, for every injected queue. */
export interface QueueOverrides {
  readonly clock?: Clock;
  /** Tells the limits that are no options of a queue, such as adaptive pacing, to stay away. */
  readonly liftLimits?: boolean;
  /** Gives the options that replace some of a queue's own. */
  readonly optionsFor?: (options: QueueConfiguration) => QueueConfiguration;
  /** Takes the place of Angular's `PendingTasks`, through which busy queues keep the app unstable. */
  readonly pendingTasks?: Pick<PendingTasks, 'add'>;
  /** A name that `withQueue` has not defined gets a queue with the defaults, and no error. */
  readonly allowsUnknownNames?: boolean;
  /** Without `withOwner`, the owner is nobody, and there is no error. */
  readonly allowsNoOwner?: boolean;
  /** The network is up unless the browser says otherwise, and no request is made to find out. */
  readonly trustsNetwork?: boolean;
}

export const QUEUE_OVERRIDES = new InjectionToken<QueueOverrides>('ngx-xqueue overrides', {
  factory: () => ({}),
});
