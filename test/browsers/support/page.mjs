// Runs in the browser: gives a tab the global `page`.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { provideXQueue, withQueue, XQueue } from 'ngx-xqueue';
import { withOutbox, withOwner, XOutbox } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { tabStore } from 'ngx-xqueue/tabs';
import { lastValueFrom } from 'rxjs';
import { checkClause } from '../../support/store-contract.mjs';

enableProdMode();

async function start(features) {
  const backend = location.search.includes('fetch') ? [withFetch()] : [];
  const { injector } = await createApplication({
    providers: [
      provideHttpClient(withInterceptors([xQueueInterceptor]), ...backend),
      provideXQueue(...features),
    ],
  });
  return injector;
}

globalThis.page = {
  XQueue,
  tabStore,
  checkClause,

  /** Starts an app with the global `outbox`, whose entries are all safe to repeat. */
  async startOutbox() {
    const features = [withOwner(() => null), withOutbox({ idempotencyKey: true })];
    globalThis.outbox = (await start(features)).get(XOutbox);
  },

  /** Sends each body in its `lane`. Resolves the ids. */
  async send(bodies) {
    const receipts = bodies.map((body) => {
      const { lane, replaces } = body;
      return globalThis.outbox.send({ method: 'POST', url: '/api', body, lane, replaces });
    });
    return (await Promise.all(receipts)).map(({ id }) => id);
  },

  /** Makes `count` requests at once through a queue for 20 a second. Resolves how many succeed. */
  async burst({ count, isShared }) {
    const store = isShared ? tabStore() : undefined;
    const injector = await start([
      withQueue('api', { concurrency: 6, rateLimit: { limit: 20, interval: 1000 }, store }),
      withHttpRoutes([{ match: '/api', queue: 'api' }]),
    ]);
    const get = (_, i) => lastValueFrom(injector.get(HttpClient).get(`/api/${i}`));
    const outcomes = await Promise.allSettled(Array.from({ length: count }, get));
    return outcomes.filter(({ status }) => status === 'fulfilled').length;
  },

  /** Blocks the page, as an `alert` does, until the server's `unblock()`. */
  block() {
    const request = new XMLHttpRequest();
    request.open('GET', '/block', false);
    request.send();
  },
};
