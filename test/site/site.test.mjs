// Builds the manual's site, and uses it as a reader does. Screenshots go to tmp/screenshots.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { entryPoints } from '../../scripts/entry-points.mjs';
import { root } from '../../scripts/run.mjs';
import { serveSite } from '../../site/serve.mjs';
import { complaintsOf, launch } from '../support/browser.mjs';
import { pages } from '../support/manual.mjs';

const SCREENS = {
  phone: { width: 390, height: 844 },
  laptop: { width: 1280, height: 800 },
  desktop: { width: 1600, height: 900 },
};

// The package is built already, so `predocs` is left out.
execFileSync('npm', ['run', 'docs', '--ignore-scripts'], { cwd: root, stdio: ['ignore', 2, 2] });

const site = `${root}dist/site`;
const htmlByPath = new Map(
  readdirSync(site, { recursive: true })
    .filter((name) => name.endsWith('.html'))
    .map((name) => [`/${name}`, readFileSync(`${site}/${name}`, 'utf8')]),
);
const server = await serveSite();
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

test("the sidebar lists every page, in the reader's words", () => {
  const [sidebar] = htmlByPath.get('/index.html').match(/id="VPSidebarNav"[^]*?<\/nav>/);
  const isListed = (path) => sidebar.includes(`href="/${path.replace(/md$/, 'html')}"`);
  assert.deepEqual(
    [...pages.keys()].filter((path) => !isListed(path)),
    ['README.md'],
  );
  const words = sidebar.replace(/<[^>]*>/g, ' ');
  for (const word of [/upload/i, /offline/, /429/]) assert.match(words, word);
});

test('an address needs no .html, and one that leads nowhere gets a page of the site', async (t) => {
  for (const path of ['/docs/throttle', '/docs/throttle.md']) {
    const page = await open(t, path, SCREENS.laptop);
    await page.waitForLoadState('networkidle');
    await page.getByRole('heading', { level: 1, name: 'Throttle' }).waitFor();
  }
  assert.equal((await fetch(`${server.url}/api/ngx-xqueue`)).status, 200);
  const response = await fetch(`${server.url}/docs/nothing`);
  assert.deepEqual([response.status, await response.text()], [404, htmlByPath.get('/404.html')]);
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

const GUIDES = {
  429: 'throttle',
  'prevent 429': 'throttle',
  'avoid 429 errors': 'throttle',
  offline: '(outbox|records|forms)',
  'how do I save a form offline': 'forms.html#save-a-form-offline',
  upload: 'tasks',
  resumable: 'tasks.html#resumable-uploads',
  'continue upload': 'tasks.html#resumable-uploads',
  'chunk size': 'tasks.html#resume-uploads-with-tus',
};

test('a search leads first to the right guide', async (t) => {
  const page = await open(t, '/', SCREENS.laptop);
  await page.waitForLoadState('networkidle');
  await page.getByRole('button', { name: 'Search' }).click();
  const first = page.getByRole('option').first().getByRole('link').first();
  for (const [words, guide] of Object.entries(GUIDES)) {
    await page.getByRole('searchbox').fill('');
    await first.waitFor({ state: 'detached' });
    await page.getByRole('searchbox').fill(words);
    assert.match(await first.getAttribute('href'), new RegExp(`^/docs/${guide}`), words);
  }
  await page.screenshot({ path: `${root}tmp/screenshots/site-search.png` });
  await first.click();
  await page.waitForURL(/docs\/tasks/);
});

/** The first words of each element that hides a part of itself behind a scroll bar. */
const cutOff = (page, selector) =>
  page.$$eval(selector, (elements) =>
    elements
      .filter(({ scrollWidth, clientWidth }) => scrollWidth > clientWidth)
      .map(({ textContent }) => textContent.slice(0, 80)),
  );

test('pages fit each screen: a phone shows whole tables, and the others whole examples', async (t) => {
  const page = await open(t, '/', SCREENS.desktop);
  const guides = [...pages.keys()].filter((path) => path.startsWith('docs/'));
  for (const path of [
    'index',
    ...guides.map((path) => path.slice(0, -3)),
    'api/ngx-xqueue.forms',
  ]) {
    await page.goto(`${server.url}/${path}.html`, { waitUntil: 'networkidle' });
    for (const [screen, viewport] of Object.entries(SCREENS)) {
      await page.setViewportSize(viewport);
      if (/index|throttle|api\//.test(path)) {
        const file = `site-${screen}-${path.replaceAll('/', '-')}.png`;
        await page.screenshot({ path: `${root}tmp/screenshots/${file}`, animations: 'disabled' });
      }
      const where = `${path} on a ${screen}`;
      assert.deepEqual(await cutOff(page, 'html'), [], where);
      if (screen === 'phone') assert.deepEqual(await cutOff(page, 'table'), [], where);
      else if (!path.startsWith('api/')) assert.deepEqual(await cutOff(page, 'pre'), [], where);
    }
  }
});
