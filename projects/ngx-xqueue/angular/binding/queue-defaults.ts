import { InjectionToken } from '@angular/core';
import type { QueueConfiguration } from '../../queue/queue-options';

/** Options for every queue that an injector makes, merged with those of its parents. */
export const QUEUE_DEFAULTS = new InjectionToken<QueueConfiguration>('ngx-xqueue defaults', {
  factory: () => ({}),
});
