// Builds the manual's site, and uses it as a reader does. Screenshots go to tmp/screenshots.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import express from 'express';
import { entryPoints } from '../../scripts/entry-points.mjs';
import { root } from '../../scripts/run.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, launch } from '../support/browser.mjs';
import { pages } from '../support/manual.mjs';

const SCREENS = { phone: { width: 375, height: 740 }, desktop: { width: 1440, height: 900 } };

// The package is built already, so `predocs` is left out.
execFileSync('npm', ['run', 'docs', '--ignore-scripts'], { cwd: root, stdio: ['ignore', 2, 2] });

const site = `${root}dist/site`;
const htmlByPath = new Map(
  readdirSync(site, { recursive: true })
    .filter((name) => name.endsWith('.html'))
    .map((name) => [`/${name}`, readFileSync(`${site}/${name}`, 'utf8')]),
);
const server = await listen(express().use(express.static(site)));
const browser = await launch();
after(async () => {
  await browser.close();
  server.close();
});

async function open(t, path, viewport) {
  const page = await browser.newPage({ viewport });
  const complaints = complaintsOf(page);
  t.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(server.url + path);
  return page;
}

test('every link and image leads to a file of the site, and to a place in it', () => {
  const isLive = ({ origin, pathname, hash }) => {
    const path = pathname.replace(/\/$/, '/index.html');
    // Hover text from TypeScript's own library links to MDN.
    if (origin !== server.url) return origin === 'https://developer.mozilla.org';
    if (!existsSync(site + path)) return false;
    return !hash || htmlByPath.get(path).includes(` id="${decodeURIComponent(hash.slice(1))}"`);
  };
  const links = [...htmlByPath].flatMap(([path, html]) =>
    [...html.matchAll(/<(?:a|img) [^>]*?(?:href|src)="(?!data:)([^"]*)"/g)].map(([, to]) => ({
      path,
      to,
    })),
  );
  assert.ok(links.length > 1000);
  assert.deepEqual(
    links.filter(({ path, to }) => !isLive(new URL(to, server.url + path))),
    [],
  );
});

test('the sidebar lists every page', () => {
  const [sidebar] = htmlByPath.get('/index.html').match(/id="VPSidebarNav"[^]*?<\/nav>/);
  const isListed = (path) => sidebar.includes(`href="/${path.replace(/md$/, 'html')}"`);
  assert.deepEqual(
    [...pages.keys()].filter((path) => !isListed(path)),
    ['README.md'],
  );
});

test("each entry point's page has every export, with its hover text, and nothing private", () => {
  for (const { name } of entryPoints) {
    const html = htmlByPath.get(`/api/${name.replaceAll('/', '.')}.html`);
    const report = readFileSync(`${root}api/${name.replaceAll('/', '-')}.api.md`, 'utf8');
    for (const [, exported] of report.matchAll(/^export \w+ (\w+)/gm))
      assert.match(html, new RegExp(`<h3[^>]*>${exported}\\b`), `${name} lacks ${exported}`);
    assert.ok(!html.includes('ɵ'), `${name} shows a private name`);
  }
  assert.match(htmlByPath.get('/api/ngx-xqueue.forms.html'), /the editor of one JSON object/);
});

const GUIDES = { 429: 'throttle', offline: '(outbox|records|forms)', upload: 'tasks' };

test('a search leads first to the right guide', async (t) => {
  const page = await open(t, '/', SCREENS.desktop);
  await page.waitForLoadState('networkidle');
  await page.getByRole('button', { name: 'Search' }).click();
  const first = page.getByRole('option').first().getByRole('link').first();
  for (const [word, guide] of Object.entries(GUIDES)) {
    await page.getByRole('searchbox').fill(word);
    await first.locator('mark', { hasText: word }).first().waitFor();
    await page.screenshot({ path: `${root}tmp/screenshots/site-search-${word}.png` });
    assert.match(await first.getAttribute('href'), new RegExp(`^/docs/${guide}\\.html`), word);
  }
  await first.click();
  await page.waitForURL(/docs\/tasks/);
});

test('pages fit a phone and a desktop', async (t) => {
  const page = await open(t, '/', SCREENS.desktop);
  for (const path of ['index', 'docs/throttle', 'api/ngx-xqueue.forms']) {
    await page.goto(`${server.url}/${path}.html`);
    for (const [screen, viewport] of Object.entries(SCREENS)) {
      await page.setViewportSize(viewport);
      const file = `site-${screen}-${path.replaceAll('/', '-')}.png`;
      await page.screenshot({ path: `${root}tmp/screenshots/${file}`, animations: 'disabled' });
      const width = await page.evaluate(() => document.documentElement.scrollWidth);
      assert.ok(width <= viewport.width, `${path} is ${width} px wide on a ${screen}`);
    }
  }
});
