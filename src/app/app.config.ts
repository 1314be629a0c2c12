import { provideHttpClient, withInterceptors } from '@angular/common/http';
import { type ApplicationConfig, inject, provideBrowserGlobalErrorListeners } from '@angular/core';
import { provideRouter } from '@angular/router';
import { provideXQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools/production';
import { unsavedWorkGuard, withOutbox, withOwner, withUnloadWarning } from 'ngx-xqueue/forms';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { FormsPage } from './forms/forms-page';
import { noAnswerInterceptor } from './forms/server/no-answer-interceptor';
import { PlaygroundPage } from './playground/playground-page';
import { Session, userInterceptor } from './shared/session';
import { throttlingFeatures } from './throttling/set-ups';
import { ThrottlingPage } from './throttling/throttling-page';
import { traceInterceptor } from './throttling/trace-interceptor';
import { UploadsPage } from './uploads/uploads-page';

export const appConfig: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideRouter([
      { path: 'throttling', title: 'Throttling · ngx-xqueue', component: ThrottlingPage },
      {
        path: 'uploads',
        title: 'Uploads · ngx-xqueue',
        component: UploadsPage,
        canDeactivate: [
          unsavedWorkGuard({
            confirm: () =>
              confirm('Leave, and stop the uploads? They go on when you add the files again.'),
          }),
        ],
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
    provideHttpClient(
      withInterceptors([xQueueInterceptor, userInterceptor, traceInterceptor, noAnswerInterceptor]),
    ),
    provideXQueue(
      ...throttlingFeatures(),
      withHttpRoutes([{ match: '/api/files' }, { match: '/api/forms' }]),
      withOwner(() => inject(Session).user()),
      withOutbox({ idempotencyKey: true }),
      withUnloadWarning(),
      withDevtools(),
    ),
  ],
};
