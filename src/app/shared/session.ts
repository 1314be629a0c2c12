import { HttpBackend, HttpClient, type HttpInterceptorFn } from '@angular/common/http';
import { inject, Injectable, signal } from '@angular/core';
import { retry } from 'rxjs';

export const USERS = ['Ann', 'Bob'];

/** Who is signed in. The server keeps that, so it holds in every tab and after a reload. */
@Injectable({ providedIn: 'root' })
export class Session {
  /** `undefined` until the server has said. */
  readonly user = signal<string | undefined>(undefined);

  constructor() {
    new HttpClient(inject(HttpBackend))
      .get<{ user: string }>('/api/backstage')
      .pipe(retry({ delay: 1000 }))
      .subscribe(({ user }) => this.user.update((known) => known ?? user));
  }
}

/** Stands in for an app's access token. */
export const userInterceptor: HttpInterceptorFn = (request, next) => {
  const user = inject(Session).user();
  return next(user ? request.clone({ setHeaders: { 'X-User': user } }) : request);
};
