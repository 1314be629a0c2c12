import { DOCUMENT, inject, provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature } from 'ngx-xqueue';
import { ɵlisten, ɵUNSAVED_WORK } from 'ngx-xqueue/angular/private';

/**
 * A feature of `provideXQueue` that has the browser ask before the page closes, while any
 * submission or autosave of the app has unsaved work.
 *
 * @example
 * const providers = [provideXQueue(withUnloadWarning())];
 */
export function withUnloadWarning(): XQueueFeature {
  const start = (): void => {
    const owners = inject(ɵUNSAVED_WORK);
    ɵlisten(inject(DOCUMENT).defaultView, 'beforeunload', (event) => {
      const works = [...owners.keys()];
      for (const work of works) work.flush?.();
      if (works.some((work) => work.isUnsaved())) event.preventDefault();
    });
  };
  return { ɵproviders: [provideEnvironmentInitializer(start)] };
}
