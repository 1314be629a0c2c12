import { HttpErrorResponse, type HttpInterceptorFn } from '@angular/common/http';
import { effect, inject, InjectionToken, signal } from '@angular/core';
import { throwError } from 'rxjs';

const STORAGE_KEY = 'ngx-xqueue demo offline';

/** The offline switch. Like a dead network, it outlasts a reload. */
export const IS_OFFLINE = new InjectionToken('the offline switch', {
  factory: () => {
    const isOffline = signal(sessionStorage.getItem(STORAGE_KEY) === 'true');
    effect(() => sessionStorage.setItem(STORAGE_KEY, `${isOffline()}`));
    return isOffline;
  },
});

/** A page cannot cut the network, so this fails the forms' requests as a dead one would. */
export const offlineInterceptor: HttpInterceptorFn = (request, next) =>
  inject(IS_OFFLINE)() && request.url.startsWith('/api/forms')
    ? throwError(() => new HttpErrorResponse({ status: 0, url: request.url }))
    : next(request);
