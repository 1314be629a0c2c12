import type { XQueueFeature } from 'ngx-xqueue';
import { type DevtoolsOptions, ɵprovideDevtools } from 'ngx-xqueue/devtools/private';

/**
 * The `withDevtools` of `ngx-xqueue/devtools`, but for every build. Each visitor gets the button,
 * and can pause queues and cancel tasks. The panel is a chunk that loads when it is first opened.
 *
 * Throws a `TypeError` for a bad option.
 */
export function withDevtools(options: DevtoolsOptions = {}): XQueueFeature {
  return {
    ɵproviders: ɵprovideDevtools(options, () => import('ngx-xqueue/devtools/private/panel')),
  };
}
