import { readdirSync, readFileSync } from 'node:fs';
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

const WITHOUT = app(
  '',
  'provideHttpClient(withInterceptors([(request, next) => next(request)]))',
  '{ size: signal(0) }',
);

export const SET_UPS = {
  auto: {
    title: "What `autoThrottle()` adds to an app's first bundle",
    source: app(
      "import { autoThrottle } from 'ngx-xqueue/auto';",
      'provideHttpClient(withInterceptors([autoThrottle()]))',
      '{ size: signal(0) }',
    ),
  },
  routes: {
    title: 'What `xQueueInterceptor` with a queue and a route adds',
    source: app(
      `import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
       import { withDevtools } from 'ngx-xqueue/devtools';
       import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';`,
      `provideHttpClient(withInterceptors([xQueueInterceptor])),
       provideXQueue(withQueue('api', {}), withHttpRoutes([{ queue: 'api', adaptive: true }]), withDevtools())`,
      "injectQueue('api')",
    ),
  },
};

/** The gzipped bytes that a set-up adds to a production build: at `first`, and in `lazy` chunks. */
export function sizeInApp(name) {
  const [without, withIt] = [WITHOUT, SET_UPS[name].source].map(sizeOfBuild);
  return { first: withIt.first - without.first, lazy: withIt.lazy };
}

const builds = new Map();

function sizeOfBuild(source) {
  if (builds.has(source)) return builds.get(source);
  const folder = buildApp(source);
  const read = (name) => readFileSync(`${folder}/${name}`, 'utf8');
  const first = new Set(['main.js']);
  for (const name of first) {
    for (const [, chunk] of read(name).matchAll(/(?:from|import)"\.\/(.+?)"/g)) first.add(chunk);
  }
  const total = (names) => names.reduce((bytes, name) => bytes + gzipped(read(name)), 0);
  const lazy = readdirSync(folder).filter((name) => !first.has(name));
  builds.set(source, { first: total([...first]), lazy: total(lazy) });
  return builds.get(source);
}
