import { ApplicationRef, inject, InjectionToken, TransferState } from '@angular/core';
import { hasTestingBackend } from './testing-backend';

declare const ngDevMode: unknown;

/** Whether the transfer cache may answer a request, which it does until the app is first stable. */
export const IS_HYDRATING = new InjectionToken<() => boolean>('ngx-xqueue hydration', {
  factory: () => {
    let isHydrating = !inject(TransferState).isEmpty;
    if (isHydrating) {
      inject(ApplicationRef)
        .whenStable()
        .then(() => (isHydrating = false));
    }
    return () => isHydrating;
  },
});

/**
 * Whether even a microtask's delay would show: hydration needs cached answers before it renders, and
 * a spec calls `expectOne` on the next line. Needs an injection context.
 */
export function isUrgent(): boolean {
  if ((typeof ngDevMode === 'undefined' || ngDevMode) && hasTestingBackend()) return true;
  return inject(IS_HYDRATING)();
}
