// Runs in the browser: `autoThrottle()` as one of the clients that servers.mjs compares.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import { enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { provideXQueue, withQueue } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { lastValueFrom } from 'rxjs';
import { CONCURRENCY, timeBurst } from './time-burst.mjs';

enableProdMode();

/** As `burst` of throttlers.mjs. */
export async function burst(_client, rateLimit, count, patience) {
  const told =
    rateLimit && provideXQueue(withQueue('api', { rateLimit, concurrency: CONCURRENCY }));
  const { injector } = await createApplication({
    providers: [provideHttpClient(withInterceptors([autoThrottle()])), told ?? []],
  });
  const http = injector.get(HttpClient);
  const succeeds = (url) =>
    lastValueFrom(http.get(url, { observe: 'response' })).then(({ ok }) => ok);
  return timeBurst(succeeds, count, patience);
}
