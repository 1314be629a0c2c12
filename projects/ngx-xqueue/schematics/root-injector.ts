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
}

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
    return config && { config, httpClients: findHttpClients(app, start) };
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

function findHttpClients(app: AppSources, start: ts.Node): ts.Node[] {
  const found: ts.Node[] = [];
  const seen = new Set<ts.Node>();
  const visit = (node: ts.Node | undefined): void => {
    if (!node || seen.has(node) || ts.isTypeNode(node) || isRoute(node)) return;
    seen.add(node);
    if (app.nameOf(node) === 'HttpClientModule' || app.isCallOf(node, 'provideHttpClient')) {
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
