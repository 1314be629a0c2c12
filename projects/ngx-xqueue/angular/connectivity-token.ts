import { DestroyRef, DOCUMENT, inject, InjectionToken } from '@angular/core';
import { Connectivity } from '../browser/connectivity';

/** One for the app, so that an answer to any of its work tells all the rest. */
export const CONNECTIVITY = new InjectionToken<Connectivity>('ngx-xqueue connectivity', {
  factory: () => {
    const connectivity = new Connectivity(inject(DOCUMENT).defaultView);
    inject(DestroyRef).onDestroy(() => connectivity.destroy());
    return connectivity;
  },
});
