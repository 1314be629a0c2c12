// Runs a folder's tests: node scripts/node-test.mjs test/e2e
import { readdirSync } from 'node:fs';
import { findBrowser } from './programs.mjs';
import { root, run } from './run.mjs';

// These folders spend their time compiling and installing, so two of their files run at once. The
// others hold many requests against a real clock, and must not compete for the processor.
const FILES_AT_ONCE = { 'test/e2e': 2, 'test/package': 2 };

const folder = process.argv[2];
const files = readdirSync(root + folder)
  .filter((name) => name.endsWith('.test.mjs'))
  .map((name) => `${folder}/${name}`);
const options = [`--test-concurrency=${FILES_AT_ONCE[folder] ?? 1}`, '--test-reporter=spec'];

run(process.execPath, ['--test', ...options, ...files], { CHROME_BIN: findBrowser() });
