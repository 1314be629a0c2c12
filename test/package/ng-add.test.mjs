import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { SchematicTestRunner } from '@angular-devkit/schematics/testing/index.js';
import { root } from '../../scripts/run.mjs';

const angular = new SchematicTestRunner(
  'angular',
  createRequire(import.meta.url)
    .resolve('@schematics/angular/package.json')
    .replace('package.json', 'collection.json'),
);
const ours = new SchematicTestRunner(
  'ngx-xqueue',
  `${root}dist/ngx-xqueue/schematics/collection.json`,
);
const CONFIG = '/projects/app/src/app/app.config.ts';

/** Runs `ng add` on an app with these providers, checks that a second run changes nothing, and gives the config. */
async function addTo(providers, imports = 'provideHttpClient') {
  const workspace = await angular.runSchematic('workspace', {
    name: 'w',
    version: '21.2.0',
    newProjectRoot: 'projects',
  });
  const tree = await angular.runSchematic('application', { name: 'app' }, workspace);
  tree.overwrite(
    CONFIG,
    `import { ${imports} } from '@angular/common/http';\n// provideXQueue() comes later\nexport const appConfig = { providers: [${providers}] };`,
  );
  const once = await ours.runSchematic('ng-add', {}, tree);
  const config = once.readText(CONFIG);
  assert.equal((await ours.runSchematic('ng-add', {}, once)).readText(CONFIG), config);
  assert.equal(config.match(/provideXQueue\(\s+withQueue/g).length, 1);
  assert.match(config, /import \{[^}]*[xX]QueueInterceptor[^}]*\} from 'ngx-xqueue\/http'/);
  assert.match(
    once.readText('/angular.json'),
    /"allowedCommonJsDependencies": \[\s*"eventemitter3"/,
  );
  return config;
}

for (const [before, after, imports] of [
  ['', 'provideHttpClient(withInterceptors([xQueueInterceptor]))'],
  ['provideHttpClient()', 'provideHttpClient(withInterceptors([xQueueInterceptor]))'],
  [
    'provideHttpClient(withInterceptors([auth]))',
    'provideHttpClient(withInterceptors([xQueueInterceptor, auth]))',
    'provideHttpClient, withInterceptors',
  ],
  [
    'provideHttpClient(withInterceptorsFromDi())',
    'provideHttpClient(withInterceptors([xQueueInterceptor]), withInterceptorsFromDi())',
  ],
  [
    'provideHttpClient(withInterceptors(all))',
    'provideHttpClient(withInterceptors([xQueueInterceptor]), withInterceptors(all))',
    'provideHttpClient, withInterceptors',
  ],
]) {
  test(`ng add turns [${before}] into ${after}`, async () => {
    const config = await addTo(before, imports);
    assert.ok(config.includes(after), config);
    assert.equal(config.match(/provideHttpClient\(/g).length, 1);
    assert.ok(
      config.includes("import { provideHttpClient, withInterceptors } from '@angular/common/http'"),
      config,
    );
  });
}

test('ng add gives an app with HttpClientModule the class interceptor', async () => {
  const config = await addTo('importProvidersFrom(HttpClientModule)', 'HttpClientModule');
  assert.ok(
    config.includes('useClass: XQueueInterceptor') && !config.includes('provideHttpClient'),
    config,
  );
});
