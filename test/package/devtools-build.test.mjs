import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { buildApp } from '../support/build-app.mjs';

/** The scripts of a production build, by name. */
function scriptsOf(imports, features, providers = '') {
  const folder = buildApp(`
    import { Component } from '@angular/core';
    import { bootstrapApplication } from '@angular/platform-browser';
    import { injectQueue, provideXQueue } from 'ngx-xqueue';
    ${imports}
    @Component({ selector: 'app-root', template: '{{ queue.size() }}' })
    class App {
      readonly queue = injectQueue();
    }
    bootstrapApplication(App, { providers: [provideXQueue(${features}), ${providers}] });`);
  return new Map(
    readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, 'utf8')]),
  );
}

const [BUTTON, PANEL] = ['ngx-xqueue-devtools', 'Filter tasks by label'];

test('a production build of an app with withDevtools() holds none of the devtools', (t) => {
  const scripts = scriptsOf(
    "import { withDevtools } from 'ngx-xqueue/devtools';",
    'withDevtools()',
  );
  assert.deepEqual([...scripts.keys()], ['main.js']);
  const main = scripts.get('main.js');
  assert.deepEqual(
    [BUTTON, PANEL].filter((text) => main.includes(text)),
    [],
  );
  const added = main.length - scriptsOf('', '').get('main.js').length;
  t.diagnostic(`withDevtools() adds ${added} bytes`);
  assert.ok(added < 100, `withDevtools() adds ${added} bytes`);
});

test('an app that asks for the devtools in production gets the button, and the panel in a lazy chunk', () => {
  const imports = "import { withDevtools } from 'ngx-xqueue/devtools/production';";
  const scripts = scriptsOf(imports, 'withDevtools()');
  const holding = (text) => [...scripts.keys()].filter((name) => scripts.get(name).includes(text));
  assert.equal(holding(BUTTON).length, 1);
  assert.equal(holding(PANEL).length, 1);
  assert.ok(scripts.get('main.js').includes(`import("./${holding(PANEL)[0]}")`));
});

test('listeners, tracing and the devtools leave the engine of autoThrottle() in a lazy chunk', () => {
  const scripts = scriptsOf(
    `import { provideHttpClient, withInterceptors } from '@angular/common/http';
     import { withObserver } from 'ngx-xqueue';
     import { autoThrottle } from 'ngx-xqueue/auto';
     import { withDevtools } from 'ngx-xqueue/devtools/production';
     import { withTracing } from 'ngx-xqueue/otel';`,
    'withObserver(() => console.log), withTracing(), withDevtools()',
    'provideHttpClient(withInterceptors([autoThrottle()]))',
  );
  const first = new Set(['main.js']);
  for (const name of first) {
    for (const [, chunk] of scripts.get(name).matchAll(/(?:from|import)"\.\/(.+?)"/g))
      first.add(chunk);
  }
  const isInFirst = (text) =>
    [...scripts].filter(([, code]) => code.includes(text)).map(([name]) => first.has(name));
  assert.deepEqual([isInFirst('xqueue wait'), isInFirst('Too Many Requests')], [[true], [false]]);
});
