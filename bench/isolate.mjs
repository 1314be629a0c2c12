import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import express from 'express';
import { listen } from '../server/listen.mjs';
import { AGENT, launchEngine } from '../test/browsers/support/engines.mjs';
import { launch } from '../test/support/browser.mjs';
import { bundle } from '../test/support/bundle.mjs';

/** Calls a function of a module in this folder in a fresh process. `null` if it takes too long. */
export async function inNode(module, name, args, seconds = 600) {
  const script = fileURLToPath(new URL('child.mjs', import.meta.url));
  const command = [
    '--expose-gc',
    '--max-old-space-size=8192',
    script,
    `./${module}`,
    name,
    JSON.stringify(args),
  ];
  try {
    const { stdout } = await promisify(execFile)(process.execPath, command, {
      timeout: seconds * 1000,
    });
    return JSON.parse(stdout);
  } catch (error) {
    if (error.killed) return null;
    throw error;
  }
}

/** The same in a fresh Chromium, whose page has `api` under `/api`. */
export function inChromium(...call) {
  return inBrowser(
    async (url) => {
      const browser = await launch(['--js-flags=--expose-gc', '--enable-precise-memory-info']);
      const page = await browser.newPage();
      await page.goto(url);
      return [browser, page];
    },
    ...call,
  );
}

export function inFirefox(...call) {
  return inBrowser(
    async (url) => {
      const browser = await launchEngine('firefox');
      return [browser, await browser.open(`${url}/agent`)];
    },
    ...call,
  );
}

async function inBrowser(open, module, name, args, seconds = 600, api = express.Router()) {
  // The alias has the specs' simulators, which lie among the sources, use the built package too.
  const alias = { 'ngx-xqueue': 'ngx-xqueue' };
  const script = await bundle(`bench/${module}`, { minify: true, alias });
  const server = await listen(
    express()
      .get('/', (_, response) => response.send('<link rel="icon" href="data:,"><body>'))
      .get('/agent', (_, response) => response.send(AGENT))
      .get('/module.js', (_, response) => response.type('js').send(script))
      .use('/api', api),
  );
  const [browser, page] = await open(server.url);
  let timer;
  try {
    return await Promise.race([
      page.evaluate(
        async ([name, args]) => (await import('/module.js'))[name](...args),
        [name, args],
      ),
      new Promise((resolve) => (timer = setTimeout(resolve, seconds * 1000, null))),
    ]);
  } finally {
    clearTimeout(timer);
    await browser.close();
    server.close();
  }
}
