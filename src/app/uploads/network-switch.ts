import { HttpClient, HttpErrorResponse, HttpHandler } from '@angular/common/http';
import { DestroyRef, inject, Injectable, type Provider, signal } from '@angular/core';
import { Subject, takeUntil, tap, throwError } from 'rxjs';

/**
 * A page cannot cut the network, so this does what a browser would: it breaks off the requests of
 * its `HttpClient`, fails new ones, and fires the window's events.
 */
@Injectable()
export class NetworkSwitch {
  readonly #next = inject(HttpHandler);
  readonly #cuts = new Subject<void>();
  readonly #isOn = signal(true);
  readonly isOn = this.#isOn.asReadonly();

  readonly http = new HttpClient({
    handle: (request) => {
      const error = new HttpErrorResponse({ status: 0, url: request.url });
      if (!this.isOn()) return throwError(() => error);
      const fail = (): never => {
        throw error;
      };
      return this.#next.handle(request).pipe(takeUntil(this.#cuts.pipe(tap(fail))));
    },
  });

  constructor() {
    inject(DestroyRef).onDestroy(() => this.set(true));
  }

  set(isOn: boolean): void {
    if (isOn === this.isOn()) return;
    this.#isOn.set(isOn);
    window.dispatchEvent(new Event(isOn ? 'online' : 'offline'));
    if (!isOn) this.#cuts.next();
  }
}

/** Puts a component's requests behind a `NetworkSwitch`. */
export const NETWORK_SWITCH_PROVIDERS: Provider[] = [
  NetworkSwitch,
  { provide: HttpClient, useFactory: () => inject(NetworkSwitch).http },
];
