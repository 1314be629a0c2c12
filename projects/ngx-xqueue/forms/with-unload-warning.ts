import { DOCUMENT, inject, provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature } from 'ngx-xqueue';
import { ɵlisten } from 'ngx-xqueue/private/angular';
import { UNSAVED_WORK } from './unsaved-work';

/** Has the browser ask before the page closes while a submission or an autosave has unsaved work. */
export function withUnloadWarning(): XQueueFeature {
  const start = (): void => {
    const all = inject(UNSAVED_WORK);
    ɵlisten(inject(DOCUMENT).defaultView, 'beforeunload', (event) => {
      const works = [...all.keys()];
      for (const work of works) work.flush?.();
      if (works.some((work) => work.isUnsaved())) event.preventDefault();
    });
  };
  return { ɵproviders: [provideEnvironmentInitializer(start)] };
}
