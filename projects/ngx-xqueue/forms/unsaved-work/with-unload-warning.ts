import { inject, provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature } from 'ngx-xqueue';
import { ɵUNSAVED_WORK } from 'ngx-xqueue/angular/private';
import { ɵPage } from 'ngx-xqueue/forms/private';

/**
 * A feature of `provideXQueue` that has the browser ask before the page closes, while any
 * submission, autosave, record or guarded task list of the app has unsaved work.
 *
 * @example
 * const providers = [provideXQueue(withUnloadWarning())];
 */
export function withUnloadWarning(): XQueueFeature {
  const start = (): void => {
    const owners = inject(ɵUNSAVED_WORK);
    const page = inject(ɵPage);
    page.setHasWork(owners, true);
    page.onExit(({ event }) => {
      if (event.type !== 'beforeunload') return;
      const works = [...owners.keys()];
      for (const work of works) work.flush?.();
      if (works.some((work) => work.isUnsaved())) event.preventDefault();
    });
  };
  return { ɵproviders: [provideEnvironmentInitializer(start)] };
}
