import { computed, inject, type Signal } from '@angular/core';
import { toObservable, toSignal } from '@angular/core/rxjs-interop';
import { catchError, filter, map, type Observable, of, scan, switchMap } from 'rxjs';
import { fromFetch } from 'rxjs/fetch';
import { Session } from '../../shared/session';
import { Backstage } from './backstage';

export interface ServerList<T> {
  /** `undefined` until the list has been read once. */
  readonly items?: readonly T[];
  /** Whether the server could not be asked the last time. */
  readonly isStale?: boolean;
  readonly user?: string;
}

/** Reads the user's list, and again whenever something on the server has changed. Offline, the browser's cache answers. */
export function injectList<T>(url: string): Signal<ServerList<T>> {
  const [backstage, session] = [inject(Backstage), inject(Session)];
  const read = (): Observable<ServerList<T>> => {
    const [user, isOffline] = [session.user()!, backstage.isOffline()];
    return fromFetch<T[] | undefined>(url, {
      headers: { 'X-User': user },
      cache: isOffline ? 'force-cache' : 'reload',
      selector: (response) => (response.ok ? response.json() : of(undefined)),
    }).pipe(
      catchError(() => of(undefined)),
      map((items) => ({ items, user, isStale: isOffline || !items })),
    );
  };
  const lists = toObservable(backstage.revision).pipe(
    filter(Boolean),
    switchMap(read),
    scan((last, next) =>
      next.items || next.user !== last.user ? next : { ...last, isStale: true },
    ),
  );
  const list = toSignal(lists);
  return computed(() => (list()?.user === session.user() && list()) || {});
}
