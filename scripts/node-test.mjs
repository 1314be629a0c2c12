// Runs a folder's tests one file at a time, so that real servers do not compete for the CPU.
import { readdirSync } from 'node:fs';
import { findBrowser } from './programs.mjs';
import { root, run } from './run.mjs';

const folder = process.argv[2];
const files = readdirSync(root + folder)
  .filter((name) => name.endsWith('.test.mjs'))
  .map((name) => `${folder}/${name}`);

run(process.execPath, ['--test', '--test-concurrency=1', '--test-reporter=spec', ...files], {
  CHROME_BIN: findBrowser(),
});
