/* global app, axe */
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import axeCore from 'axe-core';
import { Router } from 'express';
import { root } from '../../scripts/run.mjs';
import { limitedApi } from '../../server/limited-api.mjs';
import { complaintsOf, launch } from '../support/browser.mjs';
import { buildApp, serveApp } from '../support/build-app.mjs';

// A production build that asks for the devtools, under a strict CSP. Screenshots go to tmp/screenshots.
const folder = buildApp(readFileSync(new URL('devtools-app.ts', import.meta.url)));
const browser = await launch();
after(() => browser.close());
mkdirSync(`${root}tmp/screenshots`, { recursive: true });

const RUDE_STYLES = `html { font: 40px serif; color: lime; direction: rtl; --surface: red }
  * { letter-spacing: 9px !important } button, ngx-xqueue-devtools { display: none !important }`;

async function visit(t, options) {
  const server = await serveApp(
    folder,
    Router()
      .get('/rude.css', (_, response) => response.type('css').send(RUDE_STYLES))
      .use('/api/slow', () => {})
      .use('/api/down', (_, response) => response.sendStatus(502))
      .use('/api/invalid', (_, response) => response.sendStatus(422))
      .use('/api/busy', (_, response) => response.set('Retry-After', '30').sendStatus(429))
      .use('/api/two', limitedApi({ limit: 2, interval: 50_000, headers: 'draft-8' }).router)
      .use('/api/limited', limitedApi({ limit: 1, interval: 50_000, headers: 'draft-8' }).router)
      .use((_, response) => response.json('secret body')),
  );
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const complaints = complaintsOf(page);
  t.after(async () => {
    await page.close();
    server.close();
    // The browser itself logs each error status, and would log each breach of the CSP.
    assert.deepEqual(
      complaints.filter((text) => !text.includes('status of')),
      [],
    );
  });
  await page.goto(server.url);
  const opener = page.getByRole('button', { name: 'Queues' });
  await opener.waitFor();
  while (!(await page.evaluate(() => 'app' in globalThis)));
  const panel = page.getByRole('region', { name: 'ngx-xqueue devtools' });
  return {
    page,
    panel,
    opener,
    get: (...args) => page.evaluate((args) => app.get(...args), args),
    choose: (name) => panel.getByRole('tab', { name }).click(),
    shows: (text) => panel.getByText(text).first().waitFor(),
    row: (text) => panel.getByRole('row').filter({ hasText: text }).first(),
    shoot: (name) => panel.screenshot({ path: `${root}tmp/screenshots/devtools-${name}.png` }),
  };
}

const RETRY_LATER = { retry: { transient: true, delay: 40_000 } };

/** For each reason: the requests that lead to it, and the row of the one that waits. */
const WAITS = {
  slot: [[['/api/slow'], ['/api/next']], /a free slot.*unknown/],
  lane: [
    [
      ['/api/slow', { lane: 'cart' }],
      ['/api/next', { lane: 'cart' }],
    ],
    /lane “cart”.*unknown/,
  ],
  rateLimit: [[['/api/first'], ['/api/next']], /the rate limit.*\d\d s/],
  reserve: [[['/api/slow'], ['/api/next']], /outside the reserve.*unknown/],
  server: [[['/api/busy']], /the server · try 2.*\d\d s/],
  retry: [[['/api/down', RETRY_LATER]], /a retry delay · try 2.*\d\d s/],
  store: [[['/api/next']], /the shared store.*unknown/],
  paused: [[['/api/next']], /the queue to resume.*unknown/],
};

test('inspect() names each reason to wait, and the panel says it with the time to go', async (t) => {
  const { page, opener, get, choose, row, shoot } = await visit(t);
  await page.evaluate(() => void app.queue('store').queue.on('storeError', () => {}));
  await opener.click();
  for (const [reason, [requests, expected]] of Object.entries(WAITS)) {
    for (const [url, options] of requests)
      await get(`${url}?${reason}`, { ...options, queue: reason });
    await choose(new RegExp(`^${reason}`));
    await row(expected).waitFor();
    const tasks = await page.evaluate((name) => app.queue(name).inspect(), reason);
    assert.equal(tasks.at(-1).waitingFor, reason);
    await shoot(`waits-${reason}`);
  }
});

test("the panel says when a request that a quota's reserve holds back will go", async (t) => {
  const { page, opener, get, row } = await visit(t);
  await get('/api/two', { queue: 'shared' });
  await page.waitForFunction(() => app.ends.length);
  await get('/api/two', { queue: 'shared' });
  await opener.click();
  await row(/outside the reserve.*≥ \d\d s/).waitFor();
});

test('the panel tells what the server said before it was opened', async (t) => {
  const { page, opener, get, shows, shoot } = await visit(t);
  await get('/api/limited');
  await page.waitForFunction(() => app.ends.length);
  await get('/api/busy');
  await opener.click();
  await shows(/Quota.*0 of 1 left · resets in \d\d s · GET\s\/api\/limited/);
  await shows('200 done · 0 left');
  await shows(/1 refusal.*GET \/api\/busy · 429 refused · asked to wait 30 s/);
  await shows(/127\.0\.0\.1:\d+ is held for \d\d s/);
  await shoot('server-said');
});

test('partitions, the outbox and requests without a route show, as text and without secrets', async (t) => {
  const { page, panel, opener, get, choose, shows, row, shoot } = await visit(t);
  const markup = '<img src=x onerror=alert(1)>';
  await get('/tenants/acme/users?token=secret');
  await get('/api/slow', { label: markup });
  await get('/elsewhere?token=secret#secret');
  await get('/elsewhere?token=secret2');
  await page.evaluate(async () => {
    const request = { method: 'POST', body: 'secret', headers: { 'X-Note': 'secret' } };
    await app.outbox.send({ ...request, url: '/api/invalid?token=secret' });
    await app.outbox.send({ ...request, url: '/api/orders' });
  });
  await opener.click();
  for (const [tab, expected] of [
    ['tenants:acme', 'GET /tenants/acme/users'],
    ['server', markup],
    ['No route', /2GET \/elsewhere$/],
    ['Outbox', /POST \/api\/invalid.*Parked.*422/],
  ]) {
    await choose(tab);
    await row(expected).waitFor();
    assert.doesNotMatch(await panel.innerHTML(), /secret/);
    assert.equal(await panel.locator('img').count(), 0);
    await shoot(tab.replace(/\W/, '-').toLowerCase());
  }
  await shows('Waiting for an earlier entry of its lane');
});

test('the panel loads on first use, works by keyboard alone, and stays open through a reload', async (t) => {
  const { page, panel, opener, get, shows } = await visit(t);
  const scripts = [];
  page.on('request', (request) => request.url().endsWith('.js') && scripts.push(request.url()));
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const focused = () => page.locator('ngx-xqueue-devtools :focus');
  for (const name of ['a', 'b', 'c']) await get(`/api/${name}`, { queue: 'paused' });

  await press('Tab', 'Enter');
  await shows('Paused · 3 waiting');
  assert.equal(scripts.length, 1);
  await press('End');
  await shows('matched a route');
  await press('Home', 'Tab', 'Tab', 'b', 'Tab', 'Tab');
  assert.equal(await focused().getAttribute('aria-label'), 'Cancel GET /api/b');
  await press('Enter');
  assert.deepEqual(await page.evaluate(() => app.ends), ['CancelError']);
  await press('Shift+Tab');
  assert.equal(await focused().textContent(), 'Resume');
  await press('Enter');
  await shows('2 done');
  await press('Enter');
  assert.ok(await page.evaluate(() => app.queue('paused').isPaused()));

  await page.reload();
  await panel.getByRole('separator').press('ArrowUp');
  assert.equal(Math.round((await panel.boundingBox()).height), 720 * 0.6);
  await press('Escape');
  assert.equal(await panel.count(), 0);
  assert.ok(await opener.evaluate((button) => button.matches(':focus')));
});

test("the app's styles do not change the panel", async (t) => {
  const { page, panel, opener } = await visit(t);
  await opener.click();
  const before = await panel.screenshot();
  await page.addStyleTag({ url: '/rude.css' });
  assert.equal(
    await page.locator('h1').evaluate((h1) => getComputedStyle(h1).letterSpacing),
    '9px',
  );
  assert.ok(before.equals(await panel.screenshot()));
});

for (const [colorScheme, width] of [
  ['light', 360],
  ['dark', 1280],
]) {
  test(`in ${colorScheme} mode at ${width} px, the panel fits and has no axe finding`, async (t) => {
    const options = { colorScheme, viewport: { width, height: 740 } };
    const { page, panel, opener, get, shows, shoot } = await visit(t, options);
    for (const path of ['slow', 'limited', 'invalid', 'busy']) await get(`/api/${path}`);
    await opener.click();
    await shows('1 refusal');
    await page.evaluate(axeCore.source);
    const { violations } = await page.evaluate(() => axe.run());
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
    );
    const content = panel.getByRole('tabpanel');
    assert.ok(await content.evaluate((element) => element.scrollWidth <= element.clientWidth));
    await shoot(colorScheme);
  });
}

/** Tasks with long names, in a paused queue. The first ten end in turn, which would move every row. */
function addBurst(page) {
  return page.evaluate(() => {
    app.queue('slot').pause();
    for (let i = 0; i < 400; i++) {
      const label = `GET /api/customers/accounts/statements/${i}`;
      const task = () => new Promise((resolve) => setTimeout(resolve, i < 10 ? 100 : 60_000));
      app
        .queue('slot')
        .add(task, { label })
        .catch(() => app.ends.push(label));
    }
  });
}

for (const width of [320, 414, 1280]) {
  test(`at ${width} px, a row can be read whole, and stays under the pointer in a burst`, async (t) => {
    const { page, panel, opener, shoot } = await visit(t, { viewport: { width, height: 740 } });
    await opener.click();
    await addBurst(page);
    const table = panel.getByRole('table', { name: 'Running and waiting tasks' });
    await table.waitFor();
    const { x, y } = await table.evaluate((element) => {
      const button = element.querySelectorAll('button')[45];
      button.scrollIntoView({ block: 'center' });
      const { left, top } = button.getBoundingClientRect();
      return { x: left + 20, y: top + 10 };
    });
    await page.mouse.move(x, y);
    const aimed = () =>
      panel.evaluate(
        (element, at) => {
          const row = element
            .getRootNode()
            .elementFromPoint(...at)
            .closest('tr');
          return row.querySelector('.label').textContent;
        },
        [x, y],
      );
    const label = await aimed();
    await page.evaluate(() => app.queue('slot').start());
    await panel.getByText('Ended').nth(5).waitFor({ state: 'attached' });
    assert.equal(await aimed(), label);
    await page.evaluate(() => app.queue('slot').pause());
    await panel.getByText('Paused').first().waitFor();
    assert.equal(await aimed(), label);
    await page.mouse.dblclick(x, y);
    assert.deepEqual(await page.evaluate(() => app.ends), [label]);

    const cutOff = await panel
      .locator('td')
      .evaluateAll(
        (cells) =>
          cells.filter(
            (cell) =>
              cell.scrollWidth > cell.clientWidth + 1 ||
              cell.getBoundingClientRect().right > innerWidth,
          ).length,
      );
    assert.equal(cutOff, 0);
    await page.evaluate(axeCore.source);
    const { violations } = await page.evaluate(() => axe.run());
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
    );
    await shoot(`burst-${width}`);
  });
}

test('a parked entry is discarded on a second press, and its lane goes on', async (t) => {
  const { page, panel, opener, shows, shoot } = await visit(t, {
    viewport: { width: 320, height: 740 },
  });
  await page.evaluate(async () => {
    for (const url of ['/api/invalid', '/api/orders'])
      await app.outbox.send({ method: 'POST', url });
  });
  await opener.click();
  await shows('Parked');
  await shoot('outbox-phone');
  const button = panel.getByRole('button', { name: /^(Discard|For good\?) POST \/api\/invalid/ });
  await button.dblclick();
  assert.equal(await page.evaluate(() => app.outbox.entries().length), 2);
  await button.press('Enter');
  await shows('Nothing waits to be delivered.');
});
