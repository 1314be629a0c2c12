// Runs `ng add` on workspaces that exist only in memory.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { SchematicTestRunner } from '@angular-devkit/schematics/testing/index.js';
import ts from 'typescript';
import { root } from '../../scripts/run.mjs';

const angular = new SchematicTestRunner(
  'angular',
  createRequire(import.meta.url)
    .resolve('@schematics/angular/package.json')
    .replace('package.json', 'collection.json'),
);

const SOURCE = '/projects/app/src/';

/** A new workspace with one app. `files` are written over it, by their paths from its `src`. */
export async function workspaceWith(files = {}, appOptions = {}) {
  const options = { name: 'w', version: '21.2.0', newProjectRoot: 'projects' };
  const workspace = await angular.runSchematic('workspace', options);
  const tree = await addApp(workspace, { name: 'app', ...appOptions });
  for (const [name, text] of Object.entries(files)) {
    const path = name.startsWith('/') ? name : SOURCE + name;
    if (tree.exists(path)) tree.overwrite(path, text);
    else tree.create(path, text);
  }
  return tree;
}

export const addApp = (tree, options) => angular.runSchematic('application', options, tree);

/** Runs `ng add` once. Gives what it printed, and the paths that it changed. */
export async function runNgAdd(before, options = {}) {
  const runner = new SchematicTestRunner(
    'ngx-xqueue',
    `${root}dist/ngx-xqueue/schematics/collection.json`,
  );
  const printed = { info: '', warn: '' };
  runner.logger.subscribe(({ level, message }) => (printed[level] += message));
  const texts = new Map(before.files.map((path) => [path, before.read(path).toString()]));
  const tree = await runner.runSchematic('ng-add', options, before);
  const changed = tree.files.filter((path) => tree.read(path).toString() !== texts.get(path));
  const read = (name) => tree.read(name.startsWith('/') ? name : SOURCE + name).toString();
  return { tree, printed, changed, read };
}

/** Runs `ng add`, and checks that what it wrote parses and that a second run changes nothing. */
export async function ngAdd(tree, options) {
  const result = await runNgAdd(tree, options);
  for (const path of result.changed.filter((path) => path.endsWith('.ts'))) {
    const text = result.read(path);
    assert.deepEqual(ts.transpileModule(text, { reportDiagnostics: true }).diagnostics, [], text);
  }
  assert.deepEqual((await runNgAdd(result.tree, options)).changed, []);
  return result;
}
