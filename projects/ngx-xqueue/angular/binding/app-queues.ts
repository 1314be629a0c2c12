import { InjectionToken } from '@angular/core';
import type { QueueBinding } from './queue-binding';

/**
 * Finds a queue of `withQueue` by its name, for code that must not import the scheduler. Inject it as
 * optional: only an app with queues provides it.
 */
export const APP_QUEUES = new InjectionToken<(name: string) => QueueBinding | undefined>(
  'ngx-xqueue queues',
);
