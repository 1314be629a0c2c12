// Production builds of small apps, each beside the same app without the library.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildApp } from '../support/build-app.mjs';
import { examplesOf, pages } from '../support/manual.mjs';

const PASS_ON = 'provideHttpClient(withInterceptors([(request, next) => next(request)]))';
const THROTTLED = 'provideHttpClient(withInterceptors([autoThrottle()]))';
const AUTO = "import { autoThrottle } from 'ngx-xqueue/auto';";

/** An app that uses `HttpClient` and a signal. */
const app = ({ imports = '', providers = PASS_ON, members = '' }) => ({
  'main.ts': `
    import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
    import { Component, inject, signal } from '@angular/core';
    import { bootstrapApplication } from '@angular/platform-browser';
    ${imports}
    @Component({ selector: 'app-root', template: '{{ model().text }}' })
    class App {
      readonly http = inject(HttpClient);
      readonly model = signal({ text: '' });
      readonly request = this.http.get('/api').subscribe();
      ${members}
    }
    bootstrapApplication(App, { providers: [${providers}] });`,
});

/** The README's set-up and its editor, from their text after `edit`. */
function readmeApp(edit = (code) => code) {
  const example = (words) =>
    edit(examplesOf(pages.get('README.md')).find((code) => code.includes(words)));
  return {
    'config.ts': example('const appConfig'),
    'outbox.ts': example('const outbox'),
    'note.ts': example('class Note'),
    'main.ts': `
      import { bootstrapApplication } from '@angular/platform-browser';
      import { appConfig } from './config';
      import { Note } from './note';
      import { outbox } from './outbox';
      bootstrapApplication(Note, { providers: [appConfig.providers, outbox] });`,
  };
}

const withoutLibrary = (code) =>
  code
    .replace(/^import .*'ngx-xqueue.*\n/gm, '')
    .replace('autoThrottle()', '(request, next) => next(request)')
    .replace(/provideXQueue\(.*\)/, '[]')
    .replace(/injectRecord\(.*\)/, 'inject(HttpClient) as any')
    .replace(
      /^import \{ Component,/m,
      "import { HttpClient } from '@angular/common/http';\n$& inject,",
    );

/** The files of each app, and of the one that it is compared with. */
export const APPS = {
  '`autoThrottle()`': [app({ imports: AUTO, providers: THROTTLED }), app({})],
  "The same with `withQueue('api')`": [
    app({
      imports: `${AUTO} import { provideXQueue, withQueue } from 'ngx-xqueue';`,
      providers: `${THROTTLED}, provideXQueue(withQueue('api'))`,
    }),
    app({}),
  ],
  '`injectQueue`': [
    app({
      imports: "import { injectQueue } from 'ngx-xqueue';",
      members: 'readonly queue = injectQueue({ concurrency: 2 });',
    }),
    app({}),
  ],
  'A submission with autosave': [
    app({
      imports:
        "import { autosave, injectSubmission, provideXQueue, withOwner } from 'ngx-xqueue/forms';",
      providers: `${PASS_ON}, provideXQueue(withOwner(() => null))`,
      members: `readonly save = injectSubmission((value: object) => this.http.put('/api', value));
        readonly saving = autosave(this.model, this.save);`,
    }),
    app({}),
  ],
  'The outbox and a record': [
    app({
      imports: `import { injectRecord, provideXQueue, withOutbox, withOwner } from 'ngx-xqueue/forms';`,
      providers: `${PASS_ON}, provideXQueue(withOwner(() => null), withOutbox())`,
      members: "readonly note = injectRecord(this.model, { url: '/api' });",
    }),
    app({}),
  ],
  "The README's app: the throttle and a record": [readmeApp(), readmeApp(withoutLibrary)],
};

const builds = new Map();

/** The scripts of a build: those of the `first` bundle, and the `lazy` ones. */
export function scriptsOf(files) {
  const key = JSON.stringify(files);
  if (builds.has(key)) return builds.get(key);
  const folder = buildApp(files['main.ts'], { files });
  const read = (name) => readFileSync(`${folder}/${name}`, 'utf8');
  const first = new Set(['main.js']);
  for (const name of first) {
    for (const [, chunk] of read(name).matchAll(/(?:from|import)"\.\/(.+?)"/g)) first.add(chunk);
  }
  const lazy = readdirSync(folder).filter((name) => !first.has(name));
  builds.set(key, { first: [...first].map(read), lazy: lazy.map(read) });
  return builds.get(key);
}

export const gzipped = (code) => gzipSync(code, { level: 9 }).length;

/** The gzipped bytes that the library adds to an app: at `first`, and in `lazy` chunks. */
export function sizeInApp(name) {
  const [withIt, without] = APPS[name].map(scriptsOf);
  const total = (scripts) => scripts.reduce((bytes, code) => bytes + gzipped(code), 0);
  return { first: total(withIt.first) - total(without.first), lazy: total(withIt.lazy) };
}
