import ts from 'typescript';
import { addHttpClient } from './add-http-client';
import { ANGULAR_HTTP, interceptorIn, pathOf, type SetUp } from './set-up';

const FEATURES_WITHOUT_INTERCEPTORS = [
  'withFetch',
  'withXhr',
  'withXsrfConfiguration',
  'withNoXsrfProtection',
];

/** Puts the interceptor after all of the app's own, at the root and in each separate `HttpClient`. */
export function addInterceptor(setUp: SetUp): void {
  const { app, root } = setUp;
  const atRoot = root.httpClients;
  const rootCalls = atRoot.filter(ts.isCallExpression);
  if (!atRoot.length) addHttpClient(setUp);
  else if (classesRunLast(setUp)) provideClassInterceptor(setUp);
  else for (const call of lastToRun(rootCalls)) appendToCall(setUp, call);

  for (const call of app.callsOf('provideHttpClient')) {
    if (atRoot.includes(call) || hasFeature(setUp, call, 'withRequestsMadeViaParent')) continue;
    appendToCall(setUp, call);
  }
  warnOfWaysAround(setUp);
}

function warnOfWaysAround({ app, root, warnings }: SetUp): void {
  for (const use of app.usesOf('HttpClientModule')) {
    if (root.httpClients.includes(use)) continue;
    warnings.push(
      `${pathOf(use)} imports HttpClientModule away from the root, which makes a separate HttpClient that may skip the interceptor. Remove that import.`,
    );
  }
  for (const use of app.usesOf('HttpHandler', 'HttpClient')) {
    const isToken = ts.isPropertyAssignment(use.parent) && use.parent.name.getText() === 'provide';
    if (!isToken) continue;
    warnings.push(
      `${pathOf(use)} provides its own ${app.nameOf(use)}. Requests are throttled only if it passes them through Angular's interceptors.`,
    );
  }
}

/**
 * Class interceptors run as one block, at the place where they are first turned on. Only an
 * `HttpClientModule` after every `provideHttpClient` puts that block beyond a function's reach.
 */
function classesRunLast(setUp: SetUp): boolean {
  const clients = setUp.root.httpClients;
  const turnsOnClasses = (client: ts.Node): boolean =>
    !ts.isCallExpression(client) || hasFeature(setUp, client, 'withInterceptorsFromDi');
  return clients.findIndex(turnsOnClasses) > clients.map(ts.isCallExpression).lastIndexOf(true);
}

/** The last call, and the calls before it for as long as a condition may leave the later ones out. */
function lastToRun(calls: ts.CallExpression[]): ts.CallExpression[] {
  const isCertain = (call: ts.Node): boolean =>
    !ts.findAncestor(call, (node) => ts.isConditionalExpression(node) || ts.isIfStatement(node));
  return calls.slice(Math.max(0, calls.map(isCertain).lastIndexOf(true)));
}

function hasFeature({ app }: SetUp, call: ts.CallExpression, name: string): boolean {
  return call.arguments.some((feature) => app.isCallOf(app.valueOf(feature), name));
}

function appendToCall(setUp: SetUp, call: ts.CallExpression): void {
  const { app, editor, changes } = setUp;
  const interceptor = interceptorIn(setUp, call);
  const last = call.arguments
    .filter((feature) => !FEATURES_WITHOUT_INTERCEPTORS.some((name) => app.isCallOf(feature, name)))
    .at(-1);
  const list = last && app.isCallOf(last, 'withInterceptors') ? last.arguments[0] : undefined;
  if (list && ts.isArrayLiteralExpression(list)) {
    editor.append(list, list.elements, [interceptor]);
  } else {
    const withInterceptors = editor.import(call, 'withInterceptors', ANGULAR_HTTP);
    editor.append(call, call.arguments, [`${withInterceptors}([${interceptor}])`]);
  }
  changes.push(`${pathOf(call)}: added ${setUp.interceptor.functionName} as the last interceptor.`);
}

function provideClassInterceptor({ root: { config }, editor, interceptor, changes }: SetUp): void {
  const token = editor.import(config, 'HTTP_INTERCEPTORS', ANGULAR_HTTP);
  const recipe = interceptor.asClass((name) => editor.import(config, name, interceptor.entryPoint));
  editor.addToConfig(config, 'providers', `{ provide: ${token}, ${recipe}, multi: true }`, 'last');
  changes.push(`${pathOf(config)}: added ${interceptor.className} as the last interceptor.`);
}
