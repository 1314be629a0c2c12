import { HttpErrorResponse, type HttpInterceptorFn } from '@angular/common/http';
import { effect, inject, Injectable, signal } from '@angular/core';
import { throwError } from 'rxjs';

const STORAGE_KEY = 'ngx-xqueue demo offline';

/** The forms page's pretended loss of the network. */
@Injectable({ providedIn: 'root' })
export class Outage {
  readonly isOn = signal(sessionStorage.getItem(STORAGE_KEY) === 'true');
  readonly outlastsReload = signal(this.isOn());

  constructor() {
    effect(() => sessionStorage.setItem(STORAGE_KEY, `${this.isOn() && this.outlastsReload()}`));
  }
}

/** A page cannot cut the network, so this fails the forms' requests as a dead one would. */
export const offlineInterceptor: HttpInterceptorFn = (request, next) =>
  inject(Outage).isOn() && request.url.startsWith('/api/forms')
    ? throwError(() => new HttpErrorResponse({ status: 0, url: request.url }))
    : next(request);
