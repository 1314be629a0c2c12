// Runs a folder's tests, or the given files one after another: node scripts/node-test.mjs test/e2e
import { readdirSync } from 'node:fs';
import { findBrowser } from './programs.mjs';
import { root, run } from './run.mjs';

// These folders spend their time compiling and installing, so two of their files run at once. The
// others hold many requests against a real clock, and must not compete for the processor.
const FILES_AT_ONCE = { 'test/e2e': 2, 'test/package': 2 };

const given = process.argv.slice(2);
const isTest = (path) => path.endsWith('.test.mjs');
const testsIn = (folder) => readdirSync(root + folder).map((name) => `${folder}/${name}`);
const files = given.flatMap((path) => (isTest(path) ? path : testsIn(path).filter(isTest)));
const options = [`--test-concurrency=${FILES_AT_ONCE[given[0]] ?? 1}`, '--test-reporter=spec'];

run(process.execPath, ['--test', ...options, ...files], { CHROME_BIN: findBrowser() });
