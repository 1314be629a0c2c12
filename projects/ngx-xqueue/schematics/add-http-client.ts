import ts from 'typescript';
import { ANGULAR_HTTP, interceptorIn, pathOf, type SetUp } from './set-up';

const MODULE_NAME = 'ThrottledHttpModule';

/**
 * Gives a `provideHttpClient` to an app that has none. It sets `HttpBackend`, `HttpHandler` and
 * `HttpClient`, and the last provider of a token wins, so it goes before all that may set them too.
 */
export function addHttpClient(setUp: SetUp): void {
  const { config, earlierPlace } = setUp.root;
  const place = earlierPlace ?? config;
  const provide = setUp.editor.import(place, 'provideHttpClient', ANGULAR_HTTP);
  const withInterceptors = setUp.editor.import(place, 'withInterceptors', ANGULAR_HTTP);
  const provider = `${provide}(${withInterceptors}([${interceptorIn(setUp, place)}]))`;

  if (!earlierPlace) setUp.editor.addToConfig(config, 'providers', provider, 'first');
  else if (ts.isClassDeclaration(earlierPlace)) importFirst(setUp, earlierPlace, provider);
  else mergeFirst(setUp, earlierPlace, provider);
  setUp.changes.push(
    `${pathOf(place)}: added provideHttpClient with ${setUp.interceptor.functionName}. It comes first, so that it replaces none of the app's providers.`,
  );
}

/** Only another module's providers can come before those of a module's imports. */
function importFirst({ root, editor }: SetUp, module: ts.ClassDeclaration, provider: string): void {
  const decorator = editor.import(module, 'NgModule', '@angular/core');
  const name = editor.freeName(module, MODULE_NAME);
  const lines = [
    '/** Imported first, so that an HttpBackend from another module stays in use. */',
    `@${decorator}({ providers: [${provider}] })`,
    `export class ${name} {}`,
  ];
  editor.insertBefore(module, `${lines.join('\n')}\n\n`);
  editor.addToConfig(root.config, 'imports', name, 'first');
}

function mergeFirst({ editor }: SetUp, config: ts.Expression, provider: string): void {
  const merge = editor.import(config, 'mergeApplicationConfig', '@angular/core');
  editor.wrap(config, `${merge}({ providers: [${provider}] }, `, ')');
}
