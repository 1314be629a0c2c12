import ts from 'typescript';
import { type AppSources, findProperty } from './app-sources';

/** What the source says about an app's root injector. */
export interface RootInjector {
  /**
   * Where to add providers so that they come last: the app's config, its root module's metadata, or
   * a bootstrap call that has no config.
   */
  readonly config: ts.ObjectLiteralExpression | ts.CallExpression;
  /** Each `provideHttpClient` call and `HttpClientModule`, in the order in which Angular reads them. */
  readonly httpClients: readonly ts.Node[];
  /**
   * Set if something that Angular reads before the providers of `config` may replace a part of
   * `HttpClient`. It holds all the providers: the root module, or the bootstrap call's argument.
   */
  readonly earlierPlace?: ts.ClassDeclaration | ts.Expression;
}

/** What `provideHttpClient` provides, and Angular's own ways to replace that. */
const HTTP_PARTS = [
  'HttpBackend',
  'HttpHandler',
  'HttpClient',
  'FetchBackend',
  'HttpXhrBackend',
  'provideHttpClientTesting',
  'HttpClientTestingModule',
];

/** The functions that start an app, each with the index of the argument that holds its providers. */
const BOOTSTRAP_FUNCTIONS = { bootstrapApplication: 1, bootstrapModule: 0, createApplication: 0 };

/** Follows the app from its bootstrap call. `undefined` if the providers are out of sight. */
export function findRootInjector(app: AppSources): RootInjector | undefined {
  for (const [name, index] of Object.entries(BOOTSTRAP_FUNCTIONS)) {
    const [call] = app.callsOf(name);
    if (!call) continue;
    const start = call.arguments[index];
    if (!start) return { config: call, httpClients: [] };
    const config = findConfig(app, start);
    if (!config) return undefined;
    const httpClients = findInProviders(app, start, (node) => isHttpClient(app, node));
    return { config, httpClients, earlierPlace: findEarlierPlace(app, start, config) };
  }
  return undefined;
}

function findConfig(app: AppSources, node: ts.Node): ts.ObjectLiteralExpression | undefined {
  const value = app.valueOf(node);
  if (ts.isClassDeclaration(value)) return moduleMetadataOf(app, value);
  if (app.isCallOf(value, 'mergeApplicationConfig')) {
    return value.arguments
      .map((part) => findConfig(app, part))
      .filter(Boolean)
      .at(-1);
  }
  if (!ts.isObjectLiteralExpression(value)) return undefined;
  const base = baseConfigOf(app, value);
  return base ? findConfig(app, base) : value;
}

/**
 * The config whose providers end those of `config`. Angular's migrations write
 * `{ ...appConfig, providers: [other, ...appConfig.providers] }`, and the server reads only `appConfig`.
 */
function baseConfigOf(app: AppSources, config: ts.ObjectLiteralExpression): ts.Node | undefined {
  const providers = findProperty(config, 'providers');
  if (!providers) return config.properties.filter(ts.isSpreadAssignment).at(-1)?.expression;
  const list = app.valueOf(providers);
  const last = ts.isArrayLiteralExpression(list) ? list.elements.at(-1) : undefined;
  const spread = last && ts.isSpreadElement(last) ? last.expression : undefined;
  if (!spread || !ts.isPropertyAccessExpression(spread)) return undefined;
  const isConfig = ts.isObjectLiteralExpression(app.valueOf(spread.expression));
  return isConfig && spread.name.text === 'providers' ? spread.expression : undefined;
}

function moduleMetadataOf(
  app: AppSources,
  module: ts.ClassDeclaration,
): ts.ObjectLiteralExpression | undefined {
  return ts
    .getDecorators(module)
    ?.map(({ expression }) => expression)
    .find((decorator) => app.isCallOf(decorator, 'NgModule'))
    ?.arguments.find(ts.isObjectLiteralExpression);
}

function findEarlierPlace(
  app: AppSources,
  start: ts.Expression,
  config: ts.ObjectLiteralExpression,
): RootInjector['earlierPlace'] {
  const ownProviders = findProperty(config, 'providers');
  const rivals = findInProviders(app, start, (node) => mayReplaceHttp(app, node), ownProviders);
  if (!rivals.length) return undefined;
  const root = app.valueOf(start);
  return ts.isClassDeclaration(root) ? root : start;
}

function isHttpClient(app: AppSources, node: ts.Node): boolean {
  return app.nameOf(node) === 'HttpClientModule' || app.isCallOf(node, 'provideHttpClient');
}

/** What a package provides is out of sight, so any but Angular's own may. */
function mayReplaceHttp(app: AppSources, node: ts.Node): boolean {
  if (HTTP_PARTS.includes(app.nameOf(node))) return true;
  const origin = app.packageOf(node);
  return origin !== undefined && !origin.startsWith('@angular/');
}

/** The wanted nodes among all that `start` gives the root injector, in Angular's order. */
function findInProviders(
  app: AppSources,
  start: ts.Node,
  isWanted: (node: ts.Node) => boolean,
  skipped?: ts.Node,
): ts.Node[] {
  const found: ts.Node[] = [];
  const seen = new Set<ts.Node>();
  const visit = (node: ts.Node | undefined): void => {
    if (!node || node === skipped || seen.has(node) || ts.isTypeNode(node) || isRoute(node)) return;
    seen.add(node);
    if (isWanted(node)) {
      found.push(node);
    } else if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) {
      visit(app.declarationOf(node));
    } else if (ts.isClassDeclaration(node)) {
      const metadata = moduleMetadataOf(app, node);
      if (!metadata) return;
      for (const field of ['imports', 'exports', 'providers']) visit(findProperty(metadata, field));
    } else {
      node.forEachChild(visit);
    }
  };
  visit(start);
  return found;
}

/** A route's providers go to an injector of its own. */
function isRoute(node: ts.Node): boolean {
  if (!ts.isObjectLiteralExpression(node)) return false;
  return ['path', 'matcher'].some((field) => findProperty(node, field));
}
