import { DestroyRef, inject, InjectionToken } from '@angular/core';

/** The `DestroyRef` of the root injector, for work that outlives its component. */
export const APP_END = new InjectionToken<DestroyRef>('ngx-xqueue app', {
  factory: () => inject(DestroyRef),
});
