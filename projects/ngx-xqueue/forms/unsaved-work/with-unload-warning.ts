import { DestroyRef, inject, provideEnvironmentInitializer } from '@angular/core';
import { PAGE } from '../../angular/page-token';
import type { XQueueFeature } from '../../angular/providers/x-queue-feature';
import { UNSAVED_WORK } from '../../angular/unsaved-work';

/**
 * A feature of `provideXQueue` that has the browser ask before the page closes, while any
 * submission, autosave, record or guarded task list of the app has unsaved work.
 *
 * @example
 * const providers = [provideXQueue(withUnloadWarning())];
 */
export function withUnloadWarning(): XQueueFeature {
  const start = (): void => {
    const owners = inject(UNSAVED_WORK);
    const page = inject(PAGE);
    page.setHasWork(owners, true);
    const stop = page.onExit((event) => {
      if (event.type !== 'beforeunload') return;
      const works = [...owners.keys()];
      for (const work of works) work.flush?.();
      if (works.some((work) => work.isUnsaved())) event.preventDefault();
    });
    inject(DestroyRef).onDestroy(stop);
  };
  return { ɵproviders: [provideEnvironmentInitializer(start)] };
}
