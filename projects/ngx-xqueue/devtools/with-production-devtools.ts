import type { XQueueFeature } from '../angular/providers/x-queue-feature';
import { type DevtoolsOptions, provideDevtools } from './provide-devtools';

/**
 * The `withDevtools` of `ngx-xqueue/devtools`, but for every build. Each visitor gets the button,
 * and can pause queues and cancel tasks. The panel is a chunk that loads when it is first opened.
 *
 * Throws a `TypeError` for a bad option.
 */
export function withDevtools(options: DevtoolsOptions = {}): XQueueFeature {
  return {
    ɵproviders: provideDevtools(options, () => import('./panel/create-panel')),
  };
}
