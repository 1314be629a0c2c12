import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { ngBin, root } from '../scripts/run.mjs';
import { bundleCode } from '../test/support/bundle.mjs';
import { temporaryFolder } from '../test/support/processes.mjs';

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
     import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';`,
    `provideHttpClient(withInterceptors([xQueueInterceptor])),
     provideXQueue(
       withQueue('api', { concurrency: 6, rateLimit: { limit: 20, interval: 1000 } }),
       withHttpRoutes([{ match: '/api', queue: 'api' }]),
     )`,
    "injectQueue('api')",
  ),
};

/** The gzipped bytes that the README's first screen adds to a production build of an app. */
export function sizeInApp() {
  const folder = temporaryFolder();
  const write = (name, json) => writeFileSync(`${folder}/${name}`, JSON.stringify(json));
  mkdirSync(`${folder}/node_modules`);
  for (const name of readdirSync(`${root}node_modules`))
    symlinkSync(`${root}node_modules/${name}`, `${folder}/node_modules/${name}`);
  cpSync(`${root}dist/ngx-xqueue`, `${folder}/node_modules/ngx-xqueue`, { recursive: true });
  const options = {
    browser: 'main.ts',
    index: false,
    tsConfig: 'tsconfig.json',
    outputPath: 'out',
    progress: false,
  };
  const project = {
    projectType: 'application',
    root: '',
    architect: { build: { builder: '@angular/build:application', options } },
  };
  write('angular.json', { version: 1, cli: { analytics: false }, projects: { app: project } });
  write('tsconfig.json', {
    compilerOptions: { target: 'ES2022', module: 'preserve', skipLibCheck: true, types: [] },
    files: ['main.ts'],
  });
  const [without, withQueue] = Object.values(APPS).map((source) => {
    writeFileSync(`${folder}/main.ts`, source);
    execFileSync(process.execPath, [ngBin, 'build'], { cwd: folder });
    return gzipped(readFileSync(`${folder}/out/browser/main.js`));
  });
  return withQueue - without;
}
