import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { type ApplicationConfig, provideBrowserGlobalErrorListeners } from '@angular/core';
import { provideRouter } from '@angular/router';
import { provideXQueue, withQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools/production';
import { unsavedWorkGuard, withOutbox, withUnloadWarning } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { tabStore } from 'ngx-xqueue/tabs';
import { FormsPage } from './forms/forms-page';
import { offlineInterceptor } from './forms/offline';
import { PlaygroundPage } from './playground/playground-page';
import { ThrottlingPage } from './throttling/throttling-page';
import { traceInterceptor } from './throttling/trace-interceptor';
import { UploadsPage } from './uploads/uploads-page';

const reserve = { share: 0.1 };
const told = { concurrency: 6, rateLimit: { limit: 20, interval: 1000 }, reserve };
// Another tab's unqueued burst may fill the browser's six connections, and keep a request long on its way.
const transit = 60_000;

export const appConfig: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideRouter([
      { path: 'throttling', title: 'Throttling · ngx-xqueue', component: ThrottlingPage },
      {
        path: 'uploads',
        title: 'Uploads · ngx-xqueue',
        component: UploadsPage,
        canDeactivate: [unsavedWorkGuard()],
      },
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
      withQueue('told', told),
      withQueue('shared', { ...told, store: tabStore() }),
      withQueue('headers', { reserve }),
      withQueue('silent', { reserve }),
      withQueue('stricter', { reserve }),
      withHttpRoutes([
        { match: '/api/told', queue: 'told', transit },
        { match: '/api/headers', queue: 'headers', adaptive: true },
        { match: '/api/silent', queue: 'silent', adaptive: true },
        { match: '/api/stricter', queue: 'stricter', adaptive: true },
        { match: '/api/files' },
        { match: '/api/forms' },
      ]),
      withOutbox(),
      withUnloadWarning(),
      withDevtools(),
    ),
  ],
};
