// `npm test`. The specs spend much of their time waiting, so the package is built and tested meanwhile.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { findBrowser } from './programs.mjs';
import { root } from './run.mjs';

const options = { cwd: root, shell: true, env: { ...process.env, CHROME_BIN: findBrowser() } };

const specs = spawn('npm run test:unit', { ...options, stdio: 'inherit' });
const built = spawn('npm run build 2>&1 && npm run test:e2e 2>&1', options);
const [[specsStatus], [builtStatus], builtOutput] = await Promise.all([
  once(specs, 'close'),
  once(built, 'close'),
  text(built.stdout),
]);

console.log(builtOutput);
process.exitCode = specsStatus === 0 && builtStatus === 0 ? 0 : 1;
