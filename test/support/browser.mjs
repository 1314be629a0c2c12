import express from 'express';
import { chromium } from 'playwright-core';
import { findBrowser } from '../../scripts/programs.mjs';
import { listen } from '../../server/listen.mjs';
import { bundle } from './bundle.mjs';

export const launch = (args = []) => chromium.launch({ executablePath: findBrowser(), args });

/** A browser whose storage is kept in `profile`. */
export const launchWithProfile = (profile) =>
  chromium.launchPersistentContext(profile, { executablePath: findBrowser() });

let lib;

/** Serves `api` under `/api`, beside a page that has the global `lib`, until the test ends. */
export async function serve(t, api) {
  const script = await (lib ??= bundle('test/support/page-lib.mjs'));
  const server = await listen(
    express()
      .get('/', (_, response) =>
        response.send(
          '<link rel="icon" href="data:,"><script type="module" src="lib.js"></script>',
        ),
      )
      .get('/lib.js', (_, response) => response.type('js').send(script))
      .use('/api', api),
  );
  t.after(server.close);
  return server.url;
}

/** A browser profile of its own, until the test ends. */
export async function newContext(t, options) {
  const browser = await launch();
  t.after(() => browser.close());
  return browser.newContext(options);
}

export async function openTab(context, url) {
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

/** One tab on a server of its own. */
export async function openPage(t, api, options) {
  return openTab(await newContext(t, options), await serve(t, api));
}

/** Collects a page's uncaught errors, and what it logs as an error or a warning. */
export function complaintsOf(page) {
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => {
    if (['error', 'warning'].includes(message.type())) complaints.push(message.text());
  });
  return complaints;
}
