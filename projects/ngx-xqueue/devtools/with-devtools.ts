import type { XQueueFeature } from '../angular/providers/x-queue-feature';
import { type DevtoolsOptions, provideDevtools } from './provide-devtools';

declare const ngDevMode: unknown;

/**
 * Adds a button to the page, which opens a panel that shows every queue, why each task waits and
 * what the server has said. Give it to the root `provideXQueue`. It does nothing on the server, and
 * a production build holds none of it; `ngx-xqueue/devtools/production` has one that stays.
 *
 * Throws a `TypeError` for a bad option.
 *
 * @example
 * const providers = [provideXQueue(withQueue('api', {}), withDevtools())];
 */
export function withDevtools(options: DevtoolsOptions = {}): XQueueFeature {
  // The `import()` has to be written inside this branch, or bundlers emit its chunk all the same.
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    return {
      ɵproviders: provideDevtools(options, () => import('./panel/create-panel')),
    };
  }
  return { ɵproviders: [] };
}
