import { type Rule, SchematicsException, type Tree } from '@angular-devkit/schematics';
import {
  type ProjectDefinition,
  readWorkspace,
  updateWorkspace,
} from '@schematics/angular/utility';
import ts from 'typescript';
import { addInterceptor } from './add-interceptor';
import { AppSources } from './app-sources';
import { autoThrottleFor, type Interceptor, ROUTES_INTERCEPTOR } from './interceptor';
import { readProgram } from './read-program';
import { findRootInjector } from './root-injector';
import { pathOf, type SetUp } from './set-up';
import { SourceEditor } from './source-editor';

/** The command line's options, as `schema.json` describes them. */
export interface NgAddOptions {
  project?: string;
  api?: string;
}

const HOW_TO_CHECK = `To check it, serve the app and send more requests than your server allows: those that it refuses with a short wait are sent again.
The devtools are optional. To see every request in a panel, add provideXQueue(withQueue('api'), withDevtools()) to the root providers.`;

const HOW_TO_CHECK_ROUTES = `To check it, serve the app and make it send a request.
A set-up that cannot work logs a warning that starts with "ngx-xqueue" in the browser's console.`;

const HOW_TO_SWITCH =
  'autoThrottle() in place of xQueueInterceptor serves the same routes, and throttles the other requests too. See node_modules/ngx-xqueue/docs/throttle.md.';

const MANUAL = 'The manual starts at node_modules/ngx-xqueue/README.md.';

/** Adds `autoThrottle`, or the interceptor that the app's own routes lack, and says what it did. */
export function ngAdd({ project: chosen, api }: NgAddOptions): Rule {
  return async (tree, { logger }) => {
    const autoThrottle = autoThrottleFor(api);
    const [name, project] = await chooseApp(tree, chosen);
    const app = readApp(tree, project);
    const throttleUse = findUse(app, autoThrottle);
    const interceptorUse = findUse(app, ROUTES_INTERCEPTOR);
    const routesUse = app.usesOf('withHttpRoutes').at(0);
    const queuesUse = app.usesOf('provideXQueue').at(0) ?? routesUse;
    const existing = throttleUse ?? (interceptorUse && queuesUse);
    if (api !== undefined && (existing || routesUse)) {
      const owner = throttleUse ? 'autoThrottle' : 'a route';
      logger.warn(
        `--api was not used, since "${name}" has its own set-up. Set "match" on ${owner}.`,
      );
    }
    if (existing) {
      logger.info(`ngx-xqueue is already set up in ${pathOf(existing)}. Nothing was changed.`);
      if (!throttleUse) logger.info(HOW_TO_SWITCH);
      return undefined;
    }

    const setUp = beginSetUp(app, name, routesUse ? ROUTES_INTERCEPTOR : autoThrottle);
    addInterceptor(setUp);
    setUp.editor.write(tree);

    const allowed =
      'allowed the CommonJS dependency eventemitter3 in angular.json, so builds do not warn of it';
    const changes = [...setUp.changes, allowed].map((change) => `  - ${change}`);
    const advice = routesUse ? [HOW_TO_CHECK_ROUTES] : [describeThrottle(app, api), HOW_TO_CHECK];
    logger.info([`ngx-xqueue is set up in "${name}":`, ...changes, ...advice, MANUAL].join('\n'));
    for (const warning of setUp.warnings) logger.warn(warning);
    if (interceptorUse) {
      logger.warn(
        `${pathOf(interceptorUse)} has ${app.nameOf(interceptorUse)}, but no routes for it. Remove it: autoThrottle does not need it, and it makes the first bundle larger.`,
      );
    }
    return allowEventEmitter(name);
  };
}

/** Where the app has either form of an interceptor. */
function findUse(app: AppSources, interceptor: Interceptor): ts.Node | undefined {
  // The app may declare something else of that name.
  return app
    .usesOf(interceptor.functionName, interceptor.className)
    .find((use) => !app.declarationOf(use));
}

function describeThrottle(app: AppSources, api: string | undefined): string {
  const requests = api === undefined ? 'every request' : `requests to ${api}`;
  const hasQueue = app
    .callsOf('withQueue')
    .flatMap((call) => call.arguments.slice(0, 1))
    .map((name) => app.valueOf(name))
    .some((name) => ts.isStringLiteralLike(name) && name.text === 'api');
  return hasQueue
    ? `The throttle takes ${requests}, and keeps to the limits of the app's queue "api".`
    : `The throttle takes ${requests}. It loads only for bulk work, or when a server reports a limit or refuses a request.`;
}

async function chooseApp(tree: Tree, chosen?: string): Promise<[string, ProjectDefinition]> {
  const { projects } = await readWorkspace(tree);
  const apps = [...projects].filter(
    ([, { extensions }]) => extensions['projectType'] === 'application',
  );
  const matching = apps.filter(([name]) => !chosen || name === chosen);
  if (matching.length === 1) return matching[0];
  const names = apps.map(([name]) => name).join(', ') || 'none';
  throw new SchematicsException(`ngx-xqueue: choose an app with --project. There are: ${names}.`);
}

function readApp(tree: Tree, { root, sourceRoot, targets }: ProjectDefinition): AppSources {
  const options = (targets.get('build')?.options ?? {}) as Record<string, string | undefined>;
  const main = options['browser'] ?? options['main'] ?? `${sourceRoot ?? `${root}/src`}/main.ts`;
  return new AppSources(readProgram(tree, main, options['tsConfig'] ?? 'tsconfig.json'));
}

function beginSetUp(app: AppSources, name: string, interceptor: Interceptor): SetUp {
  const root = findRootInjector(app);
  if (!root) {
    const line = `provideHttpClient(withInterceptors([${interceptor.asFunction((name) => name)}]))`;
    throw new SchematicsException(
      `ngx-xqueue: the providers that "${name}" starts with could not be found, so nothing was changed. Add this to them yourself, with ${interceptor.functionName} from '${interceptor.entryPoint}' after your own interceptors:\n  ${line}`,
    );
  }
  return { app, root, editor: new SourceEditor(), interceptor, changes: [], warnings: [] };
}

/** Without this, every build warns that eventemitter3 is CommonJS. */
function allowEventEmitter(project: string): Rule {
  return updateWorkspace(({ projects }) => {
    const build = projects.get(project)!.targets.get('build');
    if (!build?.options || !/:(application|browser(-esbuild)?)$/.test(build.builder)) return;
    const allowed = (build.options['allowedCommonJsDependencies'] ?? []) as string[];
    if (allowed.includes('eventemitter3')) return;
    build.options['allowedCommonJsDependencies'] = [...allowed, 'eventemitter3'];
  });
}
