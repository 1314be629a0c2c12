import { HttpErrorResponse, type HttpInterceptorFn } from '@angular/common/http';
import { inject, InjectionToken, signal } from '@angular/core';
import { throwError } from 'rxjs';

export const IS_OFFLINE = new InjectionToken('the offline switch', {
  factory: () => signal(false),
});

/** A page cannot cut the network, so this fails the forms' requests as a dead one would. */
export const offlineInterceptor: HttpInterceptorFn = (request, next) =>
  inject(IS_OFFLINE)() && request.url.startsWith('/api/forms')
    ? throwError(() => new HttpErrorResponse({ status: 0, url: request.url }))
    : next(request);
