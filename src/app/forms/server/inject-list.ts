import { HttpClient } from '@angular/common/http';
import { inject, type Signal } from '@angular/core';
import { toObservable, toSignal } from '@angular/core/rxjs-interop';
import { catchError, filter, of, scan, switchMap } from 'rxjs';
import { Backstage } from './backstage';

export interface ServerList<T> {
  /** `undefined` until the list has been read once. */
  readonly items?: readonly T[];
  /** Whether the last reading has failed. */
  readonly isStale?: boolean;
}

/** Reads a list from the server, and again whenever something there has changed. */
export function injectList<T>(url: string): Signal<ServerList<T>> {
  const http = inject(HttpClient);
  const lists = toObservable(inject(Backstage).revision).pipe(
    filter(Boolean),
    switchMap(() => http.get<T[]>(url).pipe(catchError(() => of(undefined)))),
    scan((last: ServerList<T>, items) => ({ items: items ?? last.items, isStale: !items }), {}),
  );
  return toSignal(lists, { initialValue: {} });
}
