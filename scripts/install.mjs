// Installs the npm dependencies when one is missing or differs from the lock file.
import { existsSync, readFileSync } from 'node:fs';
import { root, run } from './run.mjs';

const read = (path) => JSON.parse(readFileSync(root + path, 'utf8'));

const isInstalled = ([folder, { version, optional }]) =>
  !folder ||
  optional ||
  (existsSync(`${root}${folder}/package.json`) &&
    read(`${folder}/package.json`).version === version);

if (!Object.entries(read('package-lock.json').packages).every(isInstalled)) {
  run('npm', ['ci', '--ignore-scripts', '--include=dev']);
}
