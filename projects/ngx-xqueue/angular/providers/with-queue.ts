import type { QueueConfiguration } from '../../queue/queue-options';
import { check } from '../../util/options/check';
import { checkOptions } from '../../util/options/check-options';
import { rules } from '../../util/options/rules';
import { provideRegistry } from '../binding/provide-registry';
import { QUEUE_DEFINITIONS } from '../binding/queue-registry';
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
  check('name', name, rules.string);
  if (typeof options !== 'function') checkOptions(options);
  return {
    ɵproviders: [
      provideRegistry(),
      { provide: QUEUE_DEFINITIONS, multi: true, useValue: [name, options] },
    ],
  };
}
