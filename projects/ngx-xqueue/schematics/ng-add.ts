import { type Rule, SchematicsException, type Tree } from '@angular-devkit/schematics';
import {
  type ProjectDefinition,
  readWorkspace,
  updateWorkspace,
} from '@schematics/angular/utility';
import { addInterceptor } from './add-interceptor';
import { addQueue, checkApi } from './add-queue';
import { AppSources } from './app-sources';
import { readProgram } from './read-program';
import { findRootInjector } from './root-injector';
import { pathOf, type SetUp } from './set-up';
import { SourceEditor } from './source-editor';

/** The command line's options, as `schema.json` describes them. */
export interface NgAddOptions {
  project?: string;
  api?: string;
}

const HOW_TO_CHECK = `To check it, serve the app and make it send a request.
The devtools' "Queues" button, in the page's corner, opens a panel that shows the request in its queue.
A set-up that cannot work logs a warning that starts with "ngx-xqueue" in the browser's console.
The manual starts at node_modules/ngx-xqueue/README.md.`;

const BY_HAND = `Add these to its root providers yourself, with xQueueInterceptor after your own interceptors:
  provideHttpClient(withInterceptors([xQueueInterceptor])),
  provideXQueue(withQueue('api', {}), withHttpRoutes([{ queue: 'api', adaptive: true }])),`;

/** Adds whichever of the interceptor and the queue the app does not have yet, and says what it did. */
export function ngAdd({ project: chosen, api }: NgAddOptions): Rule {
  return async (tree, { logger }) => {
    if (api !== undefined) checkApi(api);
    const [name, project] = await chooseApp(tree, chosen);
    const app = readApp(tree, project);
    const [interceptor] = app.usesOf('xQueueInterceptor', 'XQueueInterceptor');
    const [provider] = app.usesOf('provideXQueue');
    const isSetUp = interceptor && provider;
    const needsQueue = !isSetUp && !app.usesOf('withHttpRoutes').length;
    if (api !== undefined && !needsQueue) {
      logger.warn(
        `--api was not used, since "${name}" has its own set-up. Set "match" on a route.`,
      );
    }
    if (isSetUp) {
      logger.info(`ngx-xqueue is already set up in ${pathOf(provider)}. Nothing was changed.`);
      return undefined;
    }

    const setUp = beginSetUp(app, name);
    if (!interceptor) addInterceptor(setUp);
    if (needsQueue) addQueue(setUp, api);
    if (setUp.providers.length) setUp.editor.appendProviders(setUp.root.config, setUp.providers);
    setUp.editor.write(tree);

    const changes = setUp.changes.map((change) => `  - ${change}\n`).join('');
    logger.info(`ngx-xqueue is set up in "${name}":\n${changes}${HOW_TO_CHECK}`);
    for (const warning of setUp.warnings) logger.warn(warning);
    return allowEventEmitter(name);
  };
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

function beginSetUp(app: AppSources, name: string): SetUp {
  const root = findRootInjector(app);
  if (!root) {
    throw new SchematicsException(
      `ngx-xqueue: the providers that "${name}" starts with could not be found, so nothing was changed. ${BY_HAND}`,
    );
  }
  return { app, root, editor: new SourceEditor(), providers: [], changes: [], warnings: [] };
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
