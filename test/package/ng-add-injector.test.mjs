// Runs what `ng add` wrote, in a real injector.
import '@angular/compiler';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { test } from 'node:test';
import * as http from '@angular/common/http';
import * as httpTesting from '@angular/common/http/testing';
import * as core from '@angular/core';
import { INITIAL_CONFIG, platformServer, provideServerRendering } from '@angular/platform-server';
import { createApplication } from '@angular/platform-browser';
import { defer, firstValueFrom, of, throwError } from 'rxjs';
import ts from 'typescript';
import { ngAdd, workspaceWith } from './workspace.mjs';

const require = createRequire(import.meta.url);

/** Refuses each address once, so a request succeeds only if it is throttled. */
class OwnBackend {
  urls = [];

  handle({ url }) {
    return defer(() => {
      const isRepeat = this.urls.includes(url);
      this.urls.push(url);
      if (isRepeat) return of(new http.HttpResponse({ body: 'accepted' }));
      const headers = new http.HttpHeaders({ 'Retry-After': '0' });
      return throwError(() => new http.HttpErrorResponse({ status: 429, headers }));
    });
  }
}

class OwnClient extends http.HttpClient {}

const BACKEND = '{ provide: HttpBackend, useClass: OwnBackend }';
const ownBackend = { provide: http.HttpBackend, useClass: OwnBackend };

const PACKAGES = {
  '@angular/core': core,
  '@angular/common/http': http,
  '@angular/common/http/testing': httpTesting,
  'mock-api': {
    mockConfig: { providers: [ownBackend] },
    MockApiModule: core.NgModule({ providers: [ownBackend] })(class {}),
  },
};

const IMPORTS = `
import { importProvidersFrom, mergeApplicationConfig, NgModule } from '@angular/core';
import { HttpBackend, HttpClient, HttpClientModule, HttpHandler, provideHttpClient, withInterceptors } from '@angular/common/http';
import { provideHttpClientTesting } from '@angular/common/http/testing';
import { MockApiModule, mockConfig } from 'mock-api';
import { xQueueInterceptor } from 'ngx-xqueue/http';
`;

const OTHER_FILE = `${IMPORTS}
export const provideApi = () => [${BACKEND}];
@NgModule({ providers: [${BACKEND}] }) export class ApiModule {}
@NgModule({}) export class CoreModule {
  static forRoot() { return { ngModule: CoreModule, providers: provideApi() }; }
}`;

/** Runs `ng add` on an app with this `main.ts`, and starts the result. */
async function addAndStart(t, main, options) {
  const { read, printed } = await ngAdd(
    await workspaceWith({
      'main.ts': `${IMPORTS}import { ApiModule, CoreModule, provideApi } from './api';\n${main}`,
      'api.ts': OTHER_FILE,
    }),
    options,
  );
  let providers;
  const globals = {
    OwnBackend,
    OwnClient,
    App: undefined,
    bootstrapApplication: (_, config) => (providers = config.providers),
    bootstrapModule: (module) => (providers = [core.importProvidersFrom(module)]),
  };
  const load = (path) => {
    if (!path.startsWith('.')) return PACKAGES[path] ?? require(path);
    const compilerOptions = { module: 'commonjs', target: 'es2022', experimentalDecorators: true };
    const script = ts.transpile(read(`${posix.normalize(path)}.ts`), compilerOptions);
    const scope = { ...globals, exports: {}, require: load };
    new Function(...Object.keys(scope), script)(...Object.values(scope));
    return scope.exports;
  };
  load('./main');

  const document = {
    provide: INITIAL_CONFIG,
    useValue: { document: '', url: 'http://localhost/' },
  };
  const platformRef = platformServer([document]);
  t.after(() => platformRef.destroy());
  const { injector } = await createApplication(
    { providers: [provideServerRendering(), providers] },
    { platformRef },
  );
  const get = (path) =>
    firstValueFrom(injector.get(http.HttpClient).get(`http://localhost${path}`));
  return { injector, get, printed };
}

const appWith = (providers) => `bootstrapApplication(App, { providers: ${providers} });`;

const moduleWith = (metadata) =>
  `/** The root. */\n@NgModule({ ${metadata} })\nclass AppModule {}\nbootstrapModule(AppModule);`;

for (const [place, main] of Object.entries({
  'in its providers': appWith(`[${BACKEND}]`),
  'in a spread': `const more = [${BACKEND}];\n${appWith('[...more]')}`,
  'in another file': appWith('provideApi()'),
  'in importProvidersFrom': appWith('[importProvidersFrom(ApiModule)]'),
  "in a package's module": appWith('[importProvidersFrom(MockApiModule)]'),
  'before the providers of its config': `const config = { providers: [] };
    bootstrapApplication(App, { ...config, providers: [${BACKEND}, ...config.providers] });`,
  "in a package's config": `bootstrapApplication(App, mergeApplicationConfig(mockConfig, { providers: [] }));`,
  'in its root module': moduleWith(`providers: [${BACKEND}]`),
  'in a module that the root imports': moduleWith('imports: [ApiModule], providers: []'),
  'in a module that the root exports': moduleWith('exports: [ApiModule]'),
  'in a forRoot': moduleWith('imports: [CoreModule.forRoot()]'),
  "in a package's module that the root imports": `const imports = [MockApiModule];\n${moduleWith('imports')}`,
  'after provideHttpClient': appWith(`[provideHttpClient(), ${BACKEND}]`),
  'after HttpClientModule': moduleWith('imports: [HttpClientModule, MockApiModule]'),
  'after two calls that both get the throttle': appWith(
    `[provideHttpClient(), true ? provideHttpClient() : [], ${BACKEND}]`,
  ),
  'after an xQueueInterceptor that has no routes': appWith(
    `[provideHttpClient(withInterceptors([xQueueInterceptor])), ${BACKEND}]`,
  ),
})) {
  test(`an app keeps a backend ${place}, and is throttled`, async (t) => {
    const { injector, get } = await addAndStart(t, main);
    const backend = injector.get(http.HttpBackend);
    assert.ok(backend instanceof OwnBackend, `It has ${backend.constructor.name}.`);
    assert.equal(await get('/api/1'), 'accepted');
    assert.equal(backend.urls.length, 2);
  });
}

test('an app keeps the backend of provideHttpClientTesting', async (t) => {
  const { injector } = await addAndStart(t, appWith('[provideHttpClientTesting()]'));
  assert.ok(injector.get(http.HttpBackend) === injector.get(httpTesting.HttpTestingController));
});

for (const [token, recipe, Own] of [
  ['HttpHandler', 'useClass: OwnBackend', OwnBackend],
  ['HttpClient', 'useFactory: () => new OwnClient()', OwnClient],
]) {
  test(`an app keeps its own ${token}, and is told that it may skip the throttle`, async (t) => {
    const { injector, printed } = await addAndStart(
      t,
      appWith(`[{ provide: ${token}, ${recipe} }]`),
    );
    assert.ok(injector.get(http[token]) instanceof Own);
    assert.match(printed.warn, new RegExp(`main\\.ts provides its own ${token}`));
  });
}

for (const [form, main] of Object.entries({
  function: appWith(`[${BACKEND}]`),
  class: moduleWith('imports: [HttpClientModule, ApiModule]'),
})) {
  test(`with --api, the ${form} form throttles only that address`, async (t) => {
    const { get } = await addAndStart(t, main, { api: 'http://localhost/api' });
    assert.equal(await get('/api/1'), 'accepted');
    await assert.rejects(get('/other'), { status: 429 });
  });
}
