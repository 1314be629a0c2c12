import type { QueueConfiguration } from 'ngx-xqueue/core';
import { ɵcheck, ɵcheckOptions, ɵrules } from 'ngx-xqueue/private';
import { ɵQUEUE_DEFINITIONS } from 'ngx-xqueue/angular/private';
import type { Injected } from './injected';
import type { XQueueFeature } from './x-queue-feature';

/**
 * A feature of `provideXQueue` that defines a queue for `injectQueue(name)` and for HTTP routes.
 * The queue is made on first use, and destroyed with its injector.
 *
 * A bad name or option throws a `TypeError`: at once, or on first use if `options` is a function.
 *
 * @example
 * provideXQueue(withQueue('api', { concurrency: 6, rateLimit: { limit: 20, interval: 1000 } }));
 */
export function withQueue(
  name: string,
  options: Injected<Omit<QueueConfiguration, 'name'>> = {},
): XQueueFeature {
  ɵcheck('name', name, ɵrules.string);
  if (typeof options !== 'function') ɵcheckOptions(options);
  return { ɵproviders: [{ provide: ɵQUEUE_DEFINITIONS, multi: true, useValue: [name, options] }] };
}
