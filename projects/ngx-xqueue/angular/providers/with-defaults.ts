import { inject, InjectionToken } from '@angular/core';
import type { QueueConfiguration } from '../../queue/queue-options';
import { checkOptions } from '../../util/options/check-options';
import { QUEUE_DEFAULTS } from '../binding/queue-defaults';
import type { Injected } from './injected';
import { resolveInjected } from './resolve-injected';
import type { XQueueFeature } from './x-queue-feature';

/** The options of each `withDefaults` in one injector. */
const OWN_DEFAULTS = new InjectionToken<QueueConfiguration[]>('ngx-xqueue own defaults');

/**
 * A feature of `provideXQueue` that sets options for the services and for every named or owned
 * queue, but not for forms. A queue's own options win, and so do later defaults.
 *
 * A bad option throws a `TypeError` when the first queue is made.
 *
 * @example
 * provideXQueue(withDefaults({ timeout: 30_000 }));
 */
export function withDefaults(options: Injected<Omit<QueueConfiguration, 'name'>>): XQueueFeature {
  const resolveOptions = (): QueueConfiguration => checkOptions(resolveInjected(options));
  return {
    ɵproviders: [
      { provide: OWN_DEFAULTS, multi: true, useFactory: resolveOptions },
      { provide: QUEUE_DEFAULTS, useFactory: mergeDefaults },
    ],
  };
}

function mergeDefaults(): QueueConfiguration {
  const inherited = inject(QUEUE_DEFAULTS, { skipSelf: true, optional: true });
  return Object.assign({}, inherited, ...inject(OWN_DEFAULTS));
}
