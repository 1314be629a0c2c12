import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildApp } from '../test/support/build-app.mjs';
import { bundleCode } from '../test/support/bundle.mjs';

const gzipped = (code) => gzipSync(code, { level: 9 }).length;

/** The bytes of one export with all that it imports, minified and gzipped. */
export async function sizeOfExport(name, from) {
  return gzipped(
    await bundleCode(`export { ${name} as default } from '${from}';`, {
      minify: true,
      charset: 'utf8',
    }),
  );
}

const app = (imports, providers, field) => `
  import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
  import { Component, inject, signal } from '@angular/core';
  import { bootstrapApplication } from '@angular/platform-browser';
  ${imports}
  @Component({ selector: 'app-root', template: '{{ queue.size() }}' })
  class App {
    readonly queue = ${field};
    readonly request = inject(HttpClient).get('/api').subscribe();
  }
  bootstrapApplication(App, { providers: [${providers}] });`;

const APPS = {
  without: app(
    '',
    'provideHttpClient(withInterceptors([(request, next) => next(request)]))',
    '{ size: signal(0) }',
  ),
  with: app(
    `import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
     import { withDevtools } from 'ngx-xqueue/devtools';
     import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';`,
    `provideHttpClient(withInterceptors([xQueueInterceptor])),
     provideXQueue(withQueue('api', {}), withHttpRoutes([{ queue: 'api', adaptive: true }]), withDevtools())`,
    "injectQueue('api')",
  ),
};

/** The gzipped bytes that the README's first screen adds to a production build of an app. */
export function sizeInApp() {
  const [without, withQueue] = Object.values(APPS).map((source) =>
    gzipped(readFileSync(`${buildApp(source)}/main.js`)),
  );
  return withQueue - without;
}
