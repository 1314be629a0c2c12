import { HttpClient, type HttpInterceptorFn, HttpResponse } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { catchError, map, of, share, switchMap, tap, throwError } from 'rxjs';
import { environment } from './environment';

const responses = new Map<string, HttpResponse<unknown>>();

export const cache: HttpInterceptorFn = (request, next) => {
  if (request.method !== 'GET') return next(request);
  const cached = responses.get(request.urlWithParams);
  if (cached) return of(cached);
  return next(request).pipe(
    tap((event) => {
      if (event instanceof HttpResponse) responses.set(request.urlWithParams, event);
    }),
  );
};

export const baseUrl: HttpInterceptorFn = (request, next) => {
  const isRelative = request.url.startsWith('/');
  return next(isRelative ? request.clone({ url: environment.apiUrl + request.url }) : request);
};

@Injectable({ providedIn: 'root' })
class Session {
  token = 'first';
  readonly refresh = inject(HttpClient)
    .post<{ token: string }>('/refresh', null)
    .pipe(
      map(({ token }) => (this.token = token)),
      share(),
    );
}

export const token: HttpInterceptorFn = (request, next) => {
  const needsToken = request.url.startsWith(environment.apiUrl) && request.method === 'GET';
  if (!needsToken) return next(request);
  const session = inject(Session);
  const send = (token: string) =>
    next(request.clone({ setHeaders: { Authorization: `Bearer ${token}` } }));
  const sentWith = session.token;
  return send(sentWith).pipe(
    catchError((error) => {
      if (error.status !== 401) return throwError(() => error);
      const current = session.token === sentWith ? session.refresh : of(session.token);
      return current.pipe(switchMap(send));
    }),
  );
};

export const errors: HttpInterceptorFn = (request, next) =>
  next(request).pipe(catchError(({ error, status }) => throwError(() => ({ ...error, status }))));
