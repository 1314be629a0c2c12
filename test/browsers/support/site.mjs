import { after, before, describe } from 'node:test';
import express, { Router } from 'express';
import { listen } from '../../../server/listen.mjs';
import { bundle } from '../../support/bundle.mjs';
import { until } from '../../support/wait.mjs';
import { AGENT, ENGINES, launchEngine } from './engines.mjs';

export const bundlePage = () => bundle('test/browsers/support/page.mjs', { minify: true });

/**
 * Calls `define(openSite, engine)` in a suite for each engine. `openSite(t, api, scripts)` serves
 * `api` under `/api` and a page for each script under its name, on an origin of the test's own.
 */
export function inEachEngine(define) {
  for (const engine of ENGINES) inEngine(engine, define);
}

/** The same for Firefox alone, with further preferences. */
export function inFirefox(preferences, define) {
  if (ENGINES.includes('firefox')) inEngine('firefox', define, preferences);
}

function inEngine(engine, define, preferences) {
  describe(engine, { timeout: 600_000 }, () => {
    let browser;
    before(async () => {
      browser = await launchEngine(engine, preferences);
    });
    after(() => browser.close());
    define((t, api, scripts) => openSite(t, browser, api, scripts), engine);
  });
}

async function openSite(t, browser, api, scripts) {
  const blocked = [];
  const tabs = new Set();
  const server = await listen(
    express()
      .use('/api', api)
      .get('/block', (_, response) => blocked.push(response))
      .all('/login', (_, response) => response.send('<title>Welcome</title>'))
      .get('/scripts/:name', ({ params }, response) =>
        response.type('js').set('Cache-Control', 'max-age=3600').send(scripts[params.name]),
      )
      .get('/:name', ({ params }, response) =>
        response.send(`<link rel="icon" href="data:,">${AGENT}
          <script type="module" src="/scripts/${encodeURIComponent(params.name)}"></script><body>`),
      ),
  );
  const site = {
    async open(path) {
      const tab = await browser.open(server.url + path);
      tabs.add(tab);
      return tab;
    },
    untilBlocked: () => until(() => blocked.length),
    unblock: () => blocked.splice(0).forEach((response) => response.end()),
  };
  t.after(async () => {
    site.unblock();
    for (const tab of tabs) tab.close();
    server.close();
  });
  return site;
}

/** An API that logs each request but a HEAD as `{ key, body, from }`, and lets `answer` answer it. */
export function loggingApi(answer = (_, response) => response.json({})) {
  const log = [];
  const api = Router().use(express.json(), (request, response) => {
    if (request.method === 'HEAD') return response.end();
    const key = request.get('Idempotency-Key');
    log.push({ key, body: request.body, from: request.get('Referer') });
    return answer(request, response);
  });
  return { api, log };
}
