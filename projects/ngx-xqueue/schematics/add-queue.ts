import { SchematicsException } from '@angular-devkit/schematics';
import ts from 'typescript';
import { pathOf, type SetUp, XQUEUE_HTTP } from './set-up';
import { layOut } from './source-editor';

const XQUEUE_DEVTOOLS = 'ngx-xqueue/devtools';

/** Adds the devtools, and the queue "api" with an adaptive route: for every request, or those to `api`. */
export function addQueue(setUp: SetUp, api: string | undefined): void {
  const { app, editor, root } = setUp;
  const use = (name: string, module = 'ngx-xqueue'): string =>
    editor.import(root.config, name, module);
  const provideXQueue = use('provideXQueue');
  const features: string[] = [];

  const hasQueue = app
    .callsOf('withQueue')
    .flatMap((call) => call.arguments.slice(0, 1))
    .map((name) => app.valueOf(name))
    .some((name) => ts.isStringLiteralLike(name) && name.text === 'api');
  if (!hasQueue) features.push(`${use('withQueue')}('api', {})`);

  const match = api === undefined ? '' : `match: ${quote(api)}, `;
  features.push(
    `${use('withHttpRoutes', XQUEUE_HTTP)}([{ ${match}queue: 'api', adaptive: true }])`,
  );

  const hasDevtools = app.imports(XQUEUE_DEVTOOLS);
  if (!hasDevtools) features.push(`${use('withDevtools', XQUEUE_DEVTOOLS)}()`);

  setUp.providers.push(`${provideXQueue}(${layOut(features, true)})`);
  const requests = api === undefined ? 'every request' : `requests to ${api}`;
  setUp.changes.push(
    `${pathOf(root.config)}: added provideXQueue. The queue "api" takes ${requests}, and learns each server's limit from its answers.`,
  );
  if (!hasDevtools) {
    setUp.changes.push(`${pathOf(root.config)}: added the devtools, for development builds only.`);
  }
}

/** Throws unless `api` is an address that a route can match. */
export function checkApi(api: string): void {
  const isAddress = /^(https?:\/\/[^/]|\/)[^\s?#*]*$/i.test(api);
  if (isAddress && URL.canParse(api, 'http://localhost')) return;
  throw new SchematicsException(
    `ngx-xqueue: --api must be a path such as /api, or a URL such as https://api.example/v1, with no query or wildcard. Got "${api}".`,
  );
}

function quote(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
