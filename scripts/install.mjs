// Installs the npm dependencies when one is missing or differs from the lock file.
// An argument names another folder that has its own: node scripts/install.mjs site
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './run.mjs';

const project = process.argv[2] ?? '.';
const pathOf = (...parts) => join(root, project, ...parts);
const read = (...parts) => JSON.parse(readFileSync(pathOf(...parts), 'utf8'));

const isInstalled = ([folder, { version, optional }]) =>
  !folder ||
  optional ||
  (existsSync(pathOf(folder, 'package.json')) && read(folder, 'package.json').version === version);

if (!Object.entries(read('package-lock.json').packages).every(isInstalled)) {
  run('npm', ['ci', '--prefix', project, '--ignore-scripts', '--include=dev']);
}
