import assert from 'node:assert/strict';
import { test } from 'node:test';
import { addApp, ngAdd, runNgAdd, workspaceWith } from './workspace.mjs';

const CONFIG = 'app/app.config.ts';
const MODULE = 'app/app-module.ts';
const CLASS = '{ provide: HTTP_INTERCEPTORS, useClass: AutoThrottleInterceptor, multi: true }';
const OURS = 'withInterceptors([autoThrottle()])';
const ROUTES =
  "provideXQueue(withQueue('mail'), withHttpRoutes([{ match: '/mail', queue: 'mail' }]))";

const configWith = (providers, imports = 'provideHttpClient') =>
  `import { ${imports} } from '@angular/common/http';\n// provideXQueue() comes later\nexport const appConfig = { providers: [${providers}] };`;

const moduleWith = (metadata, imports = '') =>
  `import { NgModule } from '@angular/core';\n${imports}\n@NgModule({ ${metadata} })\nexport class AppModule {}`;

const addTo = async (files, options) => ngAdd(await workspaceWith(files), options);

const addToModules = async (files) => ngAdd(await workspaceWith(files, { standalone: false }));

function assertHas(text, part) {
  assert.ok(text.includes(part), `No ${part} in:\n${text}`);
}

test('ng add writes the whole set-up into a new app, and says what it did', async () => {
  const { read, printed, changed } = await addTo();
  assertHas(
    read(CONFIG),
    `providers: [
    provideHttpClient(withInterceptors([autoThrottle()])),
    provideBrowserGlobalErrorListeners(),
    provideRouter(routes)
  ]`,
  );
  assert.deepEqual(read(CONFIG).match(/.*ngx-xqueue.*/g), [
    "import { autoThrottle } from 'ngx-xqueue/auto';",
  ]);
  assert.match(read('/angular.json'), /"allowedCommonJsDependencies": \[\s*"eventemitter3"/);
  assert.equal(changed.length, 2);
  assert.match(
    printed.info,
    /app\.config\.ts: added provideHttpClient[^]*every request[^]*To check it[^]*devtools are optional/,
  );
  assert.equal(printed.warn, '');
});

for (const [before, after, imports] of [
  ['', `provideHttpClient(${OURS})`],
  ['provideHttpClient()', `provideHttpClient(${OURS})`],
  ['provideHttpClient(withFetch())', `provideHttpClient(withFetch(), ${OURS})`],
  [
    'provideHttpClient(withInterceptors([auth]))',
    'provideHttpClient(withInterceptors([auth, autoThrottle()]))',
    'provideHttpClient, withInterceptors',
  ],
  [
    'provideHttpClient(withInterceptors([auth, ...more]), withFetch())',
    'provideHttpClient(withInterceptors([auth, ...more, autoThrottle()]), withFetch())',
    'provideHttpClient, withInterceptors',
  ],
  [
    'provideHttpClient(withInterceptorsFromDi())',
    `provideHttpClient(withInterceptorsFromDi(), ${OURS})`,
  ],
  [
    'provideHttpClient(withInterceptors([auth]), withInterceptorsFromDi())',
    `provideHttpClient(withInterceptors([auth]), withInterceptorsFromDi(), ${OURS})`,
    'provideHttpClient, withInterceptors',
  ],
  [
    'provideHttpClient(withInterceptorsFromDi(), withInterceptors([auth]))',
    'provideHttpClient(withInterceptorsFromDi(), withInterceptors([auth, autoThrottle()]))',
    'provideHttpClient, withInterceptors',
  ],
  [
    'provideHttpClient(withInterceptors(all))',
    `provideHttpClient(withInterceptors(all), ${OURS})`,
    'provideHttpClient, withInterceptors',
  ],
  ['provideHttpClient(...features)', `provideHttpClient(...features, ${OURS})`],
]) {
  test(`ng add turns [${before}] into ${after}`, async () => {
    const config = (await addTo({ [CONFIG]: configWith(before, imports) })).read(CONFIG);
    assertHas(config, after);
    assertHas(config, "import { provideHttpClient, withInterceptors } from '@angular/common/http'");
    assert.equal(config.match(/provideHttpClient\(/g).length, 1);
    assert.equal(config.match(/autoThrottle\(/g).length, 1);
  });
}

test('ng add gives an app with HttpClientModule the class interceptor', async () => {
  const providers = 'importProvidersFrom(HttpClientModule), authProvider';
  const { read } = await addTo({ [CONFIG]: configWith(providers, 'HttpClientModule') });
  assertHas(read(CONFIG), `authProvider, ${CLASS}`);
  assert.doesNotMatch(read(CONFIG), /provideHttpClient/);
});

const LEGACY = 'importProvidersFrom(HttpClientModule)';

for (const [name, before, after] of [
  ['HttpClientModule comes last', `provideHttpClient(), ${LEGACY}`, `${LEGACY}, ${CLASS}`],
  ['HttpClientModule comes first', `${LEGACY}, provideHttpClient()`, `provideHttpClient(${OURS})`],
  [
    'HttpClientModule repeats withInterceptorsFromDi',
    `provideHttpClient(withInterceptorsFromDi()), ${LEGACY}`,
    `withInterceptorsFromDi(), ${OURS}), ${LEGACY}]`,
  ],
  [
    'there are two calls',
    'provideHttpClient(a), provideHttpClient(b)',
    `provideHttpClient(a), provideHttpClient(b, ${OURS})`,
  ],
  [
    'a condition chooses the call',
    'isMocked ? provideHttpClient(a) : provideHttpClient(b)',
    `provideHttpClient(a, ${OURS}) : provideHttpClient(b, ${OURS})`,
  ],
]) {
  test(`the interceptor is last when ${name}`, async () => {
    assertHas((await addTo({ [CONFIG]: configWith(before) })).read(CONFIG), after);
  });
}

test('ng add finds HttpClientModule in a module that the root imports', async () => {
  const { read, printed } = await addToModules({
    [MODULE]: moduleWith('imports: [CoreModule.forRoot()]', "import { CoreModule } from './core';"),
    'app/core/index.ts': "export * from './core-module';",
    'app/core/core-module.ts': `@NgModule({ imports: [HttpClientModule] })
      export class CoreModule { static forRoot() { return { ngModule: CoreModule }; } }`,
  });
  assertHas(read(MODULE), `providers: [${CLASS}]`);
  assert.equal(printed.warn, '');
});

test("a root module's providers come after its imports, in whichever order they are written", async () => {
  const metadata = 'providers: [provideHttpClient()], imports: [HttpClientModule]';
  const { read } = await addToModules({ [MODULE]: moduleWith(metadata) });
  assertHas(read(MODULE), `providers: [provideHttpClient(${OURS})]`);
});

test('ng add follows a path alias into a library of the workspace', async () => {
  const { read } = await addTo({
    '/tsconfig.json': '{ "compilerOptions": { "paths": { "@w/core": ["./libs/core.ts"] } } }',
    '/libs/core.ts': 'export function provideCore() { return [provideHttpClient()]; }',
    [CONFIG]: `import { provideCore } from '@w/core';
      export const appConfig = { providers: [provideCore()] };`,
  });
  assertHas(read('/libs/core.ts'), `provideHttpClient(${OURS})`);
  assertHas(read(CONFIG), 'providers: [provideCore()]');
});

test("a route's own HttpClient gets the interceptor, unless it asks its parent", async () => {
  const { read, printed } = await addTo({
    'app/app.routes.ts': `export const routes = [
      { path: 'a', providers: [provideHttpClient(withInterceptors([a]))] },
      { path: 'b', providers: [provideHttpClient(withRequestsMadeViaParent())] },
      { path: 'c', loadChildren: () => import('./lazy') },
    ];`,
    'app/lazy.ts': '@NgModule({ imports: [HttpClientModule] }) export default class Lazy {}',
    'app/story.ts': 'export const unused = provideHttpClient();',
  });
  assertHas(read(CONFIG), `provideHttpClient(${OURS})`);
  assertHas(read('app/app.routes.ts'), '[a, autoThrottle()]');
  assertHas(read('app/app.routes.ts'), 'provideHttpClient(withRequestsMadeViaParent())');
  assertHas(read('app/story.ts'), 'provideHttpClient()');
  assert.match(printed.warn, /lazy\.ts imports HttpClientModule/);
});

const START = "import { appConfig } from './app/app.config';\n";

for (const [name, main, path, after] of [
  ['no config', 'bootstrapApplication(App);', 'main.ts', 'App, { providers: [provideHttpClient('],
  [
    'an empty config',
    'bootstrapApplication(App, {});',
    'main.ts',
    'App, {providers: [provideHttpClient(',
  ],
  [
    'providers in a variable',
    'bootstrapApplication(App, { providers: ALL });',
    'main.ts',
    `providers: [provideHttpClient(${OURS}), ...ALL]`,
  ],
  [
    'providers in shorthand',
    'bootstrapApplication(App, { providers });',
    'main.ts',
    `providers: [provideHttpClient(${OURS}), ...providers]`,
  ],
  [
    "the config that Angular's zone migration writes",
    `${START}bootstrapApplication(App, { ...appConfig, providers: [zones(), ...appConfig.providers] });`,
    CONFIG,
    OURS,
  ],
  [
    'merged configs',
    `${START}bootstrapApplication(App, mergeApplicationConfig(other, appConfig));`,
    CONFIG,
    OURS,
  ],
  [
    'a config that a function makes',
    `const configFor = (url) => ({ providers: [url] }) satisfies Config;
    load().then((url) => bootstrapApplication(App, configFor(url)));`,
    'main.ts',
    `[provideHttpClient(${OURS}), url]`,
  ],
  ['an app of custom elements', 'createApplication();', 'main.ts', '({ providers: ['],
  ['a main file that only imports another', "import('./start');", CONFIG, OURS],
]) {
  test(`ng add handles ${name}`, async () => {
    const start = `${START}bootstrapApplication(App, appConfig);`;
    assertHas((await addTo({ 'main.ts': main, 'start.ts': start })).read(path), after);
  });
}

test("ng add keeps the file's aliases, comments, line ends and byte order mark", async () => {
  const lines = (...parts) => `\ufeff${parts.join('\r\n')}`;
  const { read } = await addTo({
    [CONFIG]: lines(
      "import { provideHttpClient as http, withInterceptors as using } from '@angular/common/http';",
      "import { debounce as autoThrottle } from 'another-library'; // é",
      'export const appConfig = {',
      '  providers: [',
      '    http(using([',
      '      auth // first',
      '    ])), // the client',
      '  ],',
      '};',
    ),
  });
  const config = read(CONFIG);
  assertHas(config, '// é\r\nimport {');
  assertHas(
    config,
    'auth, // first\r\n      autoThrottleFromXQueue()\r\n    ])), // the client\r\n',
  );
  assertHas(config, 'autoThrottle as autoThrottleFromXQueue');
  assert.match(config, /^\ufeffimport/);
  assert.doesNotMatch(config, /[^\r]\n/);
});

test('--api narrows the throttle to one address', async () => {
  for (const [api, match] of [
    ['/api', "'/api'"],
    ['https://api.example/v1', "'https://api.example/v1'"],
    ["/o'clock", "'/o\\'clock'"],
  ]) {
    const { read, printed } = await addTo({}, { api });
    assertHas(read(CONFIG), `withInterceptors([autoThrottle({ match: ${match} })])`);
    assertHas(printed.info, `requests to ${api}`);
  }
});

test('--api refuses what no request could match', async () => {
  const bad = ['', 'api.example', 'environment.apiUrl', '/api/*', '/api?v=1', 'https://', 'C:/api'];
  for (const api of bad) await assert.rejects(addTo({}, { api }), /--api must be a path/);
});

test('an app with the set-up of version 0.1 is left alone', async () => {
  const providers = `provideHttpClient(withInterceptors([xQueueInterceptor, auth])),
    provideXQueue(withQueue('api', { concurrency: 6 }), withHttpRoutes([{ match: '/api', queue: 'api' }]))`;
  const { changed, printed } = await addTo({ [CONFIG]: configWith(providers) }, { api: '/v2' });
  assert.deepEqual(changed, []);
  assert.match(printed.info, /already set up in .*app\.config\.ts/);
  assert.match(printed.info, /in place of xQueueInterceptor .*docs\/throttle\.md/);
  assert.match(printed.warn, /--api was not used/);
});

test('an app with autoThrottle is left alone, in either form', async () => {
  for (const providers of [`provideHttpClient(${OURS})`, `${LEGACY}, ${CLASS}`]) {
    const { changed, printed } = await addTo({ [CONFIG]: configWith(providers) }, { api: '/v2' });
    assert.deepEqual(changed, []);
    assert.match(printed.info, /already set up in .*app\.config\.ts\. Nothing was changed\.$/);
    assert.match(printed.warn, /--api was not used.*on autoThrottle/);
  }
});

test("something else of the app's that is called autoThrottle is not taken for ours", async () => {
  const config = `const autoThrottle = true;\n${configWith('provideEngine({ autoThrottle })')}`;
  assertHas((await addTo({ [CONFIG]: config })).read(CONFIG), '[autoThrottleFromXQueue()]');
});

test('an app with routes gets the interceptor that serves them', async () => {
  for (const [before, after] of [
    [ROUTES, `[provideHttpClient(withInterceptors([xQueueInterceptor])), ${ROUTES}]`],
    [`${LEGACY}, ${ROUTES}`, 'useClass: XQueueInterceptor, multi: true }]'],
  ]) {
    const { read, printed } = await addTo({ [CONFIG]: configWith(before) }, { api: '/v2' });
    assertHas(read(CONFIG), after);
    assertHas(read(CONFIG), "QueueInterceptor } from 'ngx-xqueue/http';");
    assert.doesNotMatch(read(CONFIG) + printed.info, /autoThrottle/i);
    assert.match(printed.warn, /--api was not used.*on a route/);
  }
});

test('an app with only a queue gets autoThrottle, and is told that it uses the queue', async () => {
  const queue = "provideXQueue(withQueue('api', { concurrency: 2 }))";
  const { read, printed } = await addTo({ [CONFIG]: configWith(queue) });
  assertHas(read(CONFIG), `[provideHttpClient(${OURS}), ${queue}]`);
  assertHas(printed.info, 'the app\'s queue "api"');
});

test('an app with only xQueueInterceptor gets autoThrottle after it', async () => {
  const config = configWith('provideHttpClient(withInterceptors([xQueueInterceptor]))');
  const { read, printed } = await addTo({ [CONFIG]: config });
  assertHas(read(CONFIG), '[xQueueInterceptor, autoThrottle()]');
  assert.match(printed.warn, /has xQueueInterceptor, but no routes for it\. Remove it/);
});

test('an app with the devtools does not get them twice', async () => {
  const config = `import { withDevtools } from 'ngx-xqueue/devtools/production';
    ${configWith('provideXQueue(withDevtools())')}`;
  assert.equal((await addTo({ [CONFIG]: config })).read(CONFIG).match(/withDevtools/g).length, 2);
});

test('where the providers are out of sight, ng add fails and gives the lines to write', async () => {
  const main = "import { config } from 'a-package';\nbootstrapApplication(App, config);";
  await assert.rejects(addTo({ 'main.ts': main }), /nothing was changed[^]*\[autoThrottle\(\)]/);
});

test('with several apps, ng add asks for one and changes only that', async () => {
  const twoApps = async () => addApp(await workspaceWith(), { name: 'admin' });
  await assert.rejects(runNgAdd(await twoApps()), /--project\. There are: app, admin/);
  const { changed } = await ngAdd(await twoApps(), { project: 'admin' });
  assert.deepEqual(changed.sort(), ['/angular.json', '/projects/admin/src/app/app.config.ts']);
});
