import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { type ApplicationConfig, provideBrowserGlobalErrorListeners } from '@angular/core';
import { provideRouter } from '@angular/router';
import { provideXQueue, withQueue } from 'ngx-xqueue';
import { unsavedWorkGuard, withOutbox, withUnloadWarning } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { tabStore } from 'ngx-xqueue/tabs';
import { FormsPage } from './forms/forms-page';
import { offlineInterceptor } from './forms/offline';
import { PlaygroundPage } from './playground/playground-page';
import { ThrottlingPage } from './throttling/throttling-page';
import { traceInterceptor } from './throttling/trace-interceptor';

const limits = { concurrency: 6, rateLimit: { limit: 20, interval: 1000 } };

export const appConfig: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideRouter([
      { path: 'throttling', title: 'Throttling · ngx-xqueue', component: ThrottlingPage },
      { path: 'playground', title: 'Playground · ngx-xqueue', component: PlaygroundPage },
      {
        path: 'forms',
        title: 'Forms · ngx-xqueue',
        component: FormsPage,
        canDeactivate: [unsavedWorkGuard()],
      },
      { path: '**', redirectTo: 'throttling' },
    ]),
    provideHttpClient(withInterceptors([xQueueInterceptor, traceInterceptor, offlineInterceptor])),
    provideXQueue(
      withQueue('api', limits),
      withQueue('shared', { ...limits, store: tabStore() }),
      // The unqueued burst fills the browser's six connections, so a request can be long on its way.
      withHttpRoutes([{ match: '/api/queued', queue: 'api', transit: 60_000 }]),
      withOutbox(),
      withUnloadWarning(),
    ),
  ],
};
