import { fork } from 'node:child_process';
import { once } from 'node:events';
import express from 'express';
import { listen } from '../server/listen.mjs';
import { AGENT, launchEngine } from '../test/browsers/support/engines.mjs';
import { launch } from '../test/support/browser.mjs';
import { bundle } from '../test/support/bundle.mjs';

/** Calls a function of a module in this folder in a fresh process. `null` if it takes too long. */
export async function inNode(module, name, args, seconds = 600) {
  const child = fork(new URL('child.mjs', import.meta.url), [module, name, JSON.stringify(args)], {
    execArgv: ['--expose-gc', '--max-old-space-size=8192'],
    timeout: seconds * 1000,
  });
  let result;
  child.on('message', (message) => (result = message));
  const [code] = await once(child, 'close');
  if (child.killed) return null;
  if (code !== 0) throw new Error(`${name} of ${module} has failed`);
  return result;
}

/** A browser takes longer to start than most calls do to run, so each is started once. */
const browsers = new Map();
const scripts = new Map();

const CHROMIUM = {
  launch: () => launch(['--js-flags=--expose-gc', '--enable-precise-memory-info']),
  /** The page has a context of its own, and so a process of its own. */
  async open(browser, url) {
    const page = await browser.newPage();
    await page.goto(url);
    return page;
  },
};

/** Without these, Firefox puts a tab into the process of the tab that opened it. */
const ISOLATED = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

const FIREFOX = {
  // A process ends with its tab, and no spare one starts while a tab is being timed.
  launch: () =>
    launchEngine('firefox', {
      'dom.ipc.processReuse.unusedGraceMs': 0,
      'dom.ipc.processCount.webCOOP+COEP': 1000,
      'dom.ipc.processPrelaunch.enabled': false,
    }),
  open: (browser, url) => browser.open(`${url}/agent`),
};

/** `inNode` in a fresh process of Chromium, whose page has `api` under `/api`. */
export const inChromium = (...call) => inBrowser(CHROMIUM, ...call);

export const inFirefox = (...call) => inBrowser(FIREFOX, ...call);

export async function closeBrowsers() {
  for (const browser of browsers.values()) await browser.close();
  browsers.clear();
}

async function inBrowser(engine, module, name, args, seconds = 600, api = express.Router()) {
  // The alias has the specs' simulators, which lie among the sources, use the built package too.
  const alias = { 'ngx-xqueue': 'ngx-xqueue' };
  if (!scripts.has(module))
    scripts.set(module, await bundle(`bench/${module}`, { minify: true, alias }));
  if (!browsers.has(engine)) browsers.set(engine, await engine.launch());
  const server = await listen(
    express()
      .get('/', (_, response) => response.send('<link rel="icon" href="data:,"><body>'))
      .get('/agent', (_, response) => response.set(ISOLATED).send(AGENT))
      .get('/module.js', (_, response) => response.type('js').send(scripts.get(module)))
      .use('/api', api),
  );
  let timer;
  try {
    const page = await engine.open(browsers.get(engine), server.url);
    const result = await Promise.race([
      page.evaluate(
        async ([name, args]) => (await import('/module.js'))[name](...args),
        [name, args],
      ),
      new Promise((resolve) => (timer = setTimeout(resolve, seconds * 1000, null))),
    ]);
    // A page that is still at work may not hear that it is to close.
    await (result === null ? closeBrowsers() : page.close());
    return result;
  } finally {
    clearTimeout(timer);
    server.close();
  }
}
