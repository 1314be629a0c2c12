// An app that has `autoThrottle()` only if its address ends in `?auto`. Tests drive it through `app`.
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import { autoThrottle, xQueueContext } from 'ngx-xqueue/auto';
import { interval, lastValueFrom, switchMap } from 'rxjs';

const interceptors = location.search === '?auto' ? [autoThrottle()] : [];

createApplication({
  providers: [provideHttpClient(withFetch(), withInterceptors(interceptors))],
}).then(({ injector }) => {
  const http = injector.get(HttpClient);

  async function call(method: string, path: string) {
    const startedAt = performance.now();
    const url = path.startsWith('http') ? path : `/api/${path}`;
    const answer = await lastValueFrom(http.request(method, url)).then(
      (body) => ({ status: 200, body }),
      ({ status, name, error }) => ({ status: status ?? name, body: error }),
    );
    return { ...answer, milliseconds: Math.round(performance.now() - startedAt) };
  }

  const burst = (count: number, method: string, path: string) =>
    Promise.all(Array.from({ length: count }, (_, id) => call(method, `${path}/${id}`)));

  /** Polls until the function that it gives is called, which tells how many results came. */
  function poll(every: number) {
    let results = 0;
    const subscription = interval(every)
      .pipe(switchMap(() => http.get('/api/items/poll')))
      .subscribe({ next: () => results++, error: () => undefined });
    return () => {
      subscription.unsubscribe();
      return results;
    };
  }

  function sendOnLeaving(count: number) {
    addEventListener('pagehide', () => {
      for (let id = 0; id < count; id++)
        http.post(`/api/items/${id}`, {}, { keepalive: true }).subscribe();
    });
  }

  const put = (path: string, body: object) =>
    lastValueFrom(http.put(`/api/${path}`, body)).then(
      () => 200,
      ({ status }) => status,
    );

  const inLane = (paths: string[]) =>
    Promise.all(
      paths.map(async (path) => {
        const context = xQueueContext({ lane: 'one' });
        return (await lastValueFrom(http.get(`/api/${path}`, { context, observe: 'response' })))
          .status;
      }),
    );

  Object.assign(globalThis, { app: { call, burst, inLane, poll, put, sendOnLeaving } });
});
