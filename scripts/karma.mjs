// Runs the library's specs, zoneless and then with zone.js.
// With arguments there is one run, and they go to `ng test`: --include 'core/**/*.spec.ts'
import { findBrowser } from './programs.mjs';
import { ng } from './run.mjs';

const given = process.argv.slice(2);
const env = { CHROME_BIN: findBrowser() };

for (const args of given.length ? [given] : [[], ['--configuration', 'zone']]) {
  ng(['test', 'ngx-xqueue', ...args], env);
}
