import { chain, type Rule, SchematicsException, type Tree } from '@angular-devkit/schematics';
import { addRootProvider, readWorkspace, updateWorkspace } from '@schematics/angular/utility';
import ts from 'typescript';
import { findUses, importEdit, readSources } from './sources';

const ANGULAR_HTTP = '@angular/common/http';
const HTTP = 'ngx-xqueue/http';

/** Adds whichever of the interceptor and `provideXQueue` the app does not have yet. */
export function ngAdd({ project: chosen }: { project?: string }): Rule {
  return async (tree) => {
    const apps = [...(await readWorkspace(tree)).projects].filter(
      ([, { extensions }]) => extensions['projectType'] === 'application',
    );
    const matching = apps.filter(([name]) => !chosen || name === chosen);
    if (matching.length !== 1) {
      throw new SchematicsException(
        `ngx-xqueue: choose an app with --project. There are: ${apps.map(([name]) => name).join(', ') || 'none'}.`,
      );
    }
    const [[project, { root, sourceRoot }]] = matching;
    const files = readSources(tree, sourceRoot ?? root);
    return chain([
      ...(findUses(files, 'xQueueInterceptor', 'XQueueInterceptor').length
        ? []
        : [addInterceptor(project, files)]),
      ...(findUses(files, 'provideXQueue').length
        ? []
        : [addQueue(project), allowEventEmitter(project)]),
    ]);
  };
}

function addQueue(project: string): Rule {
  return addRootProvider(
    project,
    ({ code, external }) => code`${external('provideXQueue', 'ngx-xqueue')}(
  ${external('withQueue', 'ngx-xqueue')}('api', { concurrency: 6 }),
  ${external('withHttpRoutes', HTTP)}([{ match: '/api', queue: 'api' }]),
)`,
  );
}

/** Without this, every build warns that eventemitter3 is CommonJS. */
function allowEventEmitter(project: string): Rule {
  return updateWorkspace(({ projects }) => {
    const build = projects.get(project)!.targets.get('build');
    if (!build?.options || !/:(application|browser(-esbuild)?)$/.test(build.builder)) return;
    const allowed = (build.options['allowedCommonJsDependencies'] ?? []) as string[];
    build.options['allowedCommonJsDependencies'] = [...new Set([...allowed, 'eventemitter3'])];
  });
}

function addInterceptor(project: string, files: ts.SourceFile[]): Rule {
  const calls = findUses(files, 'provideHttpClient')
    .map(({ parent }) => parent)
    .filter(ts.isCallExpression)
    .filter((call) => !call.getText().includes('withRequestsMadeViaParent'));
  if (calls.length > 1) {
    const paths = calls.map((call) => call.getSourceFile().fileName).join(', ');
    return (_, { logger }) =>
      logger.warn(
        `provideHttpClient is called in ${paths}. Add withInterceptors([xQueueInterceptor]) to the one at the root.`,
      );
  }
  if (calls.length) return (tree) => insertFirst(tree, calls[0]);
  return addRootProvider(project, ({ code, external }) =>
    findUses(files, 'HttpClientModule').length
      ? code`{ provide: ${external('HTTP_INTERCEPTORS', ANGULAR_HTTP)}, useClass: ${external('XQueueInterceptor', HTTP)}, multi: true }`
      : code`${external('provideHttpClient', ANGULAR_HTTP)}(${external('withInterceptors', ANGULAR_HTTP)}([${external('xQueueInterceptor', HTTP)}]))`,
  );
}

/** Puts the interceptor before the app's own, so that those run anew for each attempt. */
function insertFirst(tree: Tree, call: ts.CallExpression): void {
  const file = call.getSourceFile();
  const [first] = call.arguments;
  const list =
    first &&
    ts.isCallExpression(first) &&
    first.expression.getText() === 'withInterceptors' &&
    first.arguments[0];
  const prepend = (items: ts.NodeArray<ts.Node>, text: string): [number, string] =>
    items.length ? [items[0].getStart(), `${text}, `] : [items.pos, text];
  const edits = [
    list && ts.isArrayLiteralExpression(list)
      ? prepend(list.elements, 'xQueueInterceptor')
      : prepend(call.arguments, 'withInterceptors([xQueueInterceptor])'),
    importEdit(file, 'xQueueInterceptor', HTTP),
    importEdit(file, 'withInterceptors', ANGULAR_HTTP),
  ];
  const recorder = tree.beginUpdate(file.fileName);
  for (const [position, text] of edits) recorder.insertLeft(position, text);
  tree.commitUpdate(recorder);
}
