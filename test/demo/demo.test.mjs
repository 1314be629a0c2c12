/* global axe */
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import axeCore from 'axe-core';
import { root } from '../../scripts/run.mjs';
import { newContext } from '../support/browser.mjs';
import { assertShownCodeIsIn, startDemoVisits } from '../support/demo-visits.mjs';
import { sleep, times, until } from '../support/wait.mjs';

const { port, visit } = await startDemoVisits();

async function resultsOf(page) {
  await page.locator('[aria-busy=true]').first().waitFor();
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
  return (await page.getByRole('status').allTextContents()).map((text) =>
    text.match(/\d+/g).slice(0, 2).map(Number),
  );
}

test('throttling: by keyboard alone, the burst is refused without the queue and not with it', async (t) => {
  const { page, assertQuiet, shows, shoot } = await visit(t, '');
  await shows('Send the burst');
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  const [[, refused], queued] = await resultsOf(page);
  assert.ok(refused > 0);
  assert.deepEqual(queued, [100, 0]);
  await page.getByRole('heading').first().click();
  await shoot('throttling');
  assertQuiet();
});

test('throttling: two tabs that share the limit are not refused', async (t) => {
  const context = await newContext(t);
  const tabs = [await visit(t, '', context), await visit(t, '', context)];
  await sleep(1000);
  for (const { page } of tabs) {
    await page.getByLabel('Requests').selectOption('40');
    await page.getByLabel('Share across tabs').press('Space');
  }
  const results = await Promise.all(
    tabs.map(
      async ({ page, press }) =>
        (await Promise.all([resultsOf(page), press('Send the burst')]))[0][1],
    ),
  );
  assert.deepEqual(results, [
    [40, 0],
    [40, 0],
  ]);
});

test('throttling: an urgent click passes the backlog, and the devtools show why the rest wait', async (t) => {
  const { page, assertQuiet, press, shows, shoot } = await visit(t, '');
  await page.getByLabel('Requests').selectOption('200');
  await press('Send the burst');
  await page.getByRole('button', { name: 'Urgent click', disabled: false }).press('Enter');
  await shows(/The urgent request passed \d{2,} others/);
  await press('Queues');
  await shows(/\d{2,} waiting for/);
  await shoot('throttling-urgent');
  assertQuiet();
});

const figuresOf = async (place) =>
  (await place.locator('.figures b').allTextContents()).map(Number);

/** Gives a function that tells what the servers under `api` have accepted and refused since this call. */
async function serverLog(api) {
  const read = async () => (await fetch(`http://127.0.0.1:${port}${api}/counts`)).json();
  const before = await read();
  return async () => {
    const { accepted, refused } = await read();
    return [accepted - before.accepted, refused - before.refused];
  };
}

test("throttling: each outcome is counted as what it is, as the server's log has it", async (t) => {
  const { page, shows, shoot } = await visit(t, '');
  const [plainLog, queuedLog] = [await serverLog('/api/plain'), await serverLog('/api')];
  const [plain, queued] = [0, 1].map((i) =>
    page.locator('app-throttling-page > .columns section').nth(i),
  );
  const panel = page.getByRole('region', { name: 'ngx-xqueue devtools' });
  await page.route('**/told/items/1?*', (route) => route.fulfill({ status: 500 }));
  await page.route('**/told/items/2?*', (route) => route.abort());
  await page.getByLabel('Requests').selectOption('40');
  await page.getByLabel('Latency').fill('20');
  await page.getByRole('button', { name: 'Queues' }).click();
  await panel.getByRole('tab', { name: 'told' }).click();
  await panel.getByRole('button', { name: 'Pause' }).dblclick();
  await page.getByRole('button', { name: 'Send the burst' }).dblclick();
  await shows('The queue “told” is paused, with 40 waiting.');
  assert.ok(await page.getByLabel('Requests').isDisabled());

  await page.getByRole('button', { name: 'Urgent click' }).click();
  await panel.getByRole('button', { name: 'Cancel GET /api/told/items/40' }).dblclick();
  await shows('The urgent request was canceled.');
  await panel.getByRole('button', { name: 'Cancel GET /api/told/items/7' }).click();
  await page.getByRole('button', { name: 'Go on' }).dblclick();
  await queued.locator('[aria-busy=false]').waitFor();
  const [accepted, refused] = await plainLog();
  assert.deepEqual(await figuresOf(plain), [accepted, refused, refused + 2, 0]);
  assert.equal(accepted + refused, 38);
  assert.deepEqual(await figuresOf(queued), [...(await queuedLog()), 2, 2]);
  assert.equal((await queuedLog())[0], 37);
  await shoot('throttling-outcomes');

  await page.getByRole('button', { name: 'matches no route' }).dblclick();
  await panel.getByRole('tab', { name: /No route.*2 requests/ }).waitFor();
  await page.getByLabel('Share across tabs').check();
  await shows('Through the queue “shared”');
  assert.deepEqual(await figuresOf(queued), [0, 0, 0, 0]);
  const code = page.locator('app-throttling-page > app-snippet pre');
  assert.match(
    await code.textContent(),
    /withQueue\('shared', .*store: tabStore\(\) }\),\n.*transit: 3000/,
  );
  // The rest is printed from the objects that the app runs with.
  await assertShownCodeIsIn(['app.config', 'throttling/throttling-page'], code, (line) =>
    /^(provideHttp|xQueue)/.test(line),
  );
});

describe('throttling: the kinds of server', { concurrency: true }, () => {
  for (const [name, title, mayBeRefused] of [
    ['headers', 'Sends headers', false],
    ['silent', 'Says nothing', true],
    ['stricter', 'Has a stricter endpoint', true],
  ]) {
    test(`all succeed against a server that ${title.toLowerCase()}`, async (t) => {
      const { page, assertQuiet, press, shoot } = await visit(t, '');
      await page.getByLabel('Server').selectOption(title);
      await page.getByLabel('Requests').selectOption('40');
      const [[, [succeeded, refused]]] = await Promise.all([
        resultsOf(page),
        press('Send the burst'),
      ]);
      t.diagnostic(`${refused} refused`);
      assert.equal(succeeded, 40);
      if (!mayBeRefused) assert.equal(refused, 0);
      await shoot(`throttling-${name}`);
      assertQuiet();
    });
  }
});

const SHOPS = {
  plain: { title: 'Without the library', api: '/api/plain/shop' },
  throttled: { title: 'With autoThrottle()', api: '/api/shop' },
};

/** One side of the import and search. `serverCounts` tells what its server has seen since this call. */
async function shopOf(page, { title, api }) {
  const side = page.getByRole('region', { name: title });
  const readCounts = async () => (await fetch(`http://127.0.0.1:${port}${api}/counts`)).json();
  const earlier = await readCounts();
  const latestSearch = side.getByRole('listitem').first();
  return {
    side,
    start: side.getByRole('button', { name: 'Import 300 rows' }),
    async pageCounts() {
      const figures = await side.locator('.figures b').allTextContents();
      const [done, failed, refused] = figures.map(Number);
      return { done, failed, refused };
    },
    async serverCounts(kind) {
      const { accepted, refused } = (await readCounts())[kind];
      return {
        accepted: accepted - earlier[kind].accepted,
        refused: refused - earlier[kind].refused,
      };
    },
    /** Types over the text of the focused box, and gives what the page then lists. */
    async search(text) {
      await page.keyboard.press('ControlOrMeta+A');
      await page.keyboard.insertText(text);
      await latestSearch
        .filter({ has: page.getByText(text, { exact: true }) })
        .locator('b')
        .waitFor();
      const [shown, took, summary] = await latestSearch.locator('> *').allTextContents();
      assert.equal(shown, text);
      return { took: parseInt(took), summary: summary.trim() };
    },
  };
}

/** Records each change of the notice's live region, and each height that the notice takes. */
function watchNotice(page) {
  return page.locator('app-throttle-notice').evaluateHandle((notice) => {
    const region = notice.querySelector('[aria-live=polite]');
    const seen = { texts: [], heights: [] };
    const changes = { childList: true, characterData: true, subtree: true };
    new MutationObserver(() => seen.texts.push(region.textContent)).observe(region, changes);
    new ResizeObserver(() => seen.heights.push(notice.offsetHeight)).observe(notice);
    return seen;
  });
}

test('shop: by keyboard at 320 px, every row arrives, and searches pass the rows that wait', async (t) => {
  const context = await newContext(t, { viewport: { width: 320, height: 740 } });
  const { page, assertQuiet } = await visit(t, '', context);
  const shop = await shopOf(page, SHOPS.throttled);
  const notice = await watchNotice(page);
  const savedRows = [];
  page.on('response', (response) => {
    if (response.status() === 201) savedRows.push(response.request().postDataJSON().number);
  });
  await page.evaluate(axeCore.source);

  await page.getByRole('searchbox').first().focus();
  for (const key of ['Tab', 'Enter', 'Enter', 'Tab', 'Tab']) await page.keyboard.press(key);
  await page.locator('app-throttle-notice.shown').waitFor();
  for (const [text, products] of [
    ['co', 'Cocoa, Coffee'],
    ['t & p', 'Salt & pepper'],
    ['<i>#+%</i>', 'no match'],
  ]) {
    const { took, summary } = await shop.search(text);
    const { accepted } = await shop.serverCounts('rows');
    t.diagnostic(`A search took ${took} ms, with ${accepted} rows saved`);
    assert.equal(summary, products);
    // More rows are left than the browser's six connections could hold.
    assert.ok(accepted < 300 - 6);
  }
  await page.getByText(/^\s*[1-9]\d* waiting\s*$/).waitFor();
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  await page.screenshot({ path: `${root}tmp/screenshots/shop-phone.png` });
  const { violations } = await page.evaluate(() => axe.run('app-shop-comparison'));
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );

  await shop.side.getByText('Ended: 300 of 300 rows saved.').waitFor({ timeout: 60_000 });
  const { accepted, refused } = await shop.serverCounts('rows');
  t.diagnostic(`${refused} rows refused`);
  assert.equal(accepted, 300);
  assert.deepEqual(await shop.pageCounts(), { done: 300, failed: 0, refused });
  const searches = await shop.serverCounts('searches');
  assert.equal(searches.accepted, 3);
  await page.locator('app-throttle-notice:not(.shown)').waitFor();
  assert.deepEqual(
    savedRows.toSorted((a, b) => a - b),
    times(300, (i) => i + 1),
  );
  const { texts, heights } = await notice.jsonValue();
  // A first search can meet a spent quota, and so can rows if a busy machine has outlasted the careful start.
  const wasRefused = refused + searches.refused > 0;
  const unexplained = texts.filter((text) => text !== 'Slowed after refusals.');
  assert.deepEqual(wasRefused ? [...new Set(unexplained)] : texts, [
    'Slowed to the server’s quota.',
    '',
  ]);
  assert.equal(heights.length, 1);
  assertQuiet();
});

test('shop: without the library rows are lost, and an import ends on Stop or on leaving', async (t) => {
  const { page, assertQuiet, shows, shoot } = await visit(t, '');
  const plain = await shopOf(page, SHOPS.plain);
  const throttled = await shopOf(page, SHOPS.throttled);
  const notice = await watchNotice(page);

  await assertShownCodeIsIn(
    ['sides', 'row-import', 'product-search', 'throttle-notice'].map(
      (name) => `throttling/shop/${name}`,
    ),
    page.locator('app-shop-comparison pre'),
  );

  await plain.start.dblclick();
  await plain.side.getByRole('searchbox').focus();
  const { took, summary } = await plain.search('mint');
  await plain.side.getByText('Ended').waitFor();
  const { accepted, refused } = await plain.serverCounts('rows');
  t.diagnostic(`${refused} rows lost. A search took ${took} ms: ${summary}`);
  assert.ok(refused > 0);
  assert.equal(accepted + refused, 300);
  assert.deepEqual(await plain.pageCounts(), { done: accepted, failed: refused, refused });
  const wasRefused = (await plain.serverCounts('searches')).refused > 0;
  assert.equal(summary, wasRefused ? 'refused with 429' : 'Mint tea');
  assert.deepEqual((await notice.jsonValue()).texts, []);

  let sentRows = 0;
  page.on('request', (request) => (sentRows += request.url().endsWith('/rows')));
  const startImport = async () => {
    await throttled.start.click();
    await page.locator('app-throttle-notice.shown').waitFor();
  };
  const assertNoMoreRows = async () => {
    const sentBefore = sentRows;
    // The quota is renewed meanwhile, so an import that went on would send more.
    await sleep(1500);
    assert.equal(sentRows, sentBefore);
    assert.ok(sentRows < 300);
  };

  await startImport();
  await plain.start.press('Enter');
  await throttled.side.getByRole('searchbox').focus();
  await throttled.search('mint');
  await shoot('shop');
  await throttled.side.getByRole('button', { name: 'Stop' }).dblclick();
  await shows('Stopped.');
  await page.locator('app-throttle-notice:not(.shown)').waitFor();
  await assertNoMoreRows();
  await plain.side.getByText(`Ended: ${accepted} of 300`).waitFor();

  sentRows = 0;
  await startImport();
  await until(() => sentRows > 0);
  await page.getByRole('link', { name: 'Uploads' }).press('Enter');
  await shows('Add sample files');
  await assertNoMoreRows();
  assertQuiet();
});

test('playground: every control works', async (t) => {
  const { page, assertQuiet, press, shows, shoot } = await visit(t, 'playground');
  await press('Add 30 tasks');
  await sleep(1200);
  await press('Add 3 urgent');
  await shows('A batch of 3 has ended');
  await shows('A batch of 30 has ended');
  await shoot('playground');

  await page.getByLabel('Service').selectOption('XPriorityQueueService');
  await page.getByLabel('Concurrency').fill('100');
  await page.getByLabel('Starts a second').fill('200');
  await press('Pause');
  await press('Add 1,000');
  await shows('1000 waiting');
  await press('Resume');
  const frames = await page.evaluate(async () => {
    let count = 0;
    for (const end = performance.now() + 3000; performance.now() < end; count++)
      await new Promise(requestAnimationFrame);
    return count;
  });
  t.diagnostic(`${Math.round(frames / 3)} frames a second with 1,000 tasks`);
  await shoot('playground-1000');
  await press('Cancel all');
  await shows(/A batch of 1000 (was canceled|has ended)/);

  await page.getByLabel('Service').selectOption('XSequentialQueueService');
  await page.getByLabel('Batch deadline').fill('1');
  await press('Add 30 tasks');
  await shows('missed its deadline');
  await page.getByRole('link', { name: 'Forms' }).press('Enter');
  await shows('What the server saw');
  assertQuiet();
});

test('playground: sliders reach the tasks that wait, and each control does what it says or is off', async (t) => {
  const { page, assertQuiet, press, shows } = await visit(t, 'playground');
  const panel = page.getByRole('region', { name: 'ngx-xqueue devtools' });
  const main = page.getByRole('main');
  const runWith = async (sliders, whilePaused) => {
    await main.getByRole('button', { name: 'Pause' }).dblclick();
    await press('Add 3 urgent');
    await shows('The queue “default” is paused, with 3 waiting.');
    assert.ok(await page.getByLabel('Batch deadline').isDisabled());
    for (const [name, value] of Object.entries(sliders))
      await page.getByLabel(name).fill(`${value}`);
    await whilePaused?.();
    await press('Go on');
    await shows('A batch of 3 has ended');
    const [, , done, retried, failed, canceled] = await figuresOf(main);
    return { done, retried, failed, canceled };
  };
  const failing = await runWith({ Failures: 100, Retries: 0 });
  assert.deepEqual(failing, { done: 0, retried: 0, failed: 3, canceled: 0 });
  const timingOut = await runWith({ Failures: 0, Retries: 1, Timeout: 50 });
  assert.deepEqual(timingOut, { done: 0, retried: 3, failed: 3, canceled: 0 });
  const canceling = await runWith({ Timeout: 1000, Retries: 5 }, async () => {
    await press('Queues');
    await panel.getByRole('button', { name: 'Cancel Task' }).first().dblclick();
    await page.keyboard.press('Escape');
  });
  assert.deepEqual({ ...canceling, retried: 0 }, { done: 2, retried: 0, failed: 0, canceled: 1 });
  await assertShownCodeIsIn(['playground/playground-page'], page.locator('pre'));

  await page.getByLabel('Service').selectOption('XSequentialQueueService');
  await shows('Concurrency: always 1');
  await press('Add 3 urgent');
  assert.deepEqual(await figuresOf(main), [0, 0, 0, 0, 0, 0]);
  assert.equal(await main.getByRole('status').textContent(), '');
  assert.doesNotMatch(await page.locator('pre').textContent(), /concurrency/);
  assertQuiet();
});

/** Tabs through the page, and gives each control that the open panel then covers. */
async function coveredControls(page) {
  const covered = [];
  await page.getByRole('link').first().focus();
  for (let stops = 0; stops < 60; stops++) {
    await page.keyboard.press('Tab');
    const { html, isCovered, isInPanel } = await page.evaluate(() => {
      const focused = document.activeElement;
      const host = document.querySelector('ngx-xqueue-devtools');
      const { top } = host.shadowRoot.querySelector('.panel').getBoundingClientRect();
      return {
        html: focused.outerHTML.slice(0, 80),
        isCovered: focused.getBoundingClientRect().top >= top,
        isInPanel: focused === host,
      };
    });
    if (isInPanel) break;
    if (isCovered) covered.push(html);
  }
  return covered;
}

for (const [width, colorScheme] of [
  [320, 'light'],
  [414, 'dark'],
  [1280, 'light'],
]) {
  test(`at ${width} px in ${colorScheme} mode, every page fits, has no serious axe finding, and can be reached beside the panel`, async (t) => {
    const context = await newContext(t, { colorScheme, viewport: { width, height: 740 } });
    for (const [path, button] of Object.entries({
      throttling: 'Send the burst',
      uploads: 'Add sample files',
      playground: 'Add 30 tasks',
      forms: 'Next',
    })) {
      const { page, assertQuiet, press, shoot } = await visit(t, path, context);
      await press(button);
      await sleep(1000);
      await shoot(`${path}-${width}`);
      await press('Queues');
      const panel = page.getByRole('region', { name: 'ngx-xqueue devtools' });
      await panel.waitFor();
      await page.evaluate(axeCore.source);
      const { violations } = await page.evaluate(() => axe.run());
      assert.deepEqual(
        violations
          .filter(({ impact }) => ['serious', 'critical'].includes(impact))
          .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        [],
      );
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      await page.screenshot({ path: `${root}tmp/screenshots/${path}-${width}-panel.png` });
      assert.deepEqual(await coveredControls(page), []);
      const { y: panelTop } = await panel.boundingBox();
      await page.waitForFunction((top) => {
        scrollTo(0, 1e6);
        return document.querySelector('main').getBoundingClientRect().bottom <= top;
      }, panelTop);
      assertQuiet();
      await page.close();
    }
  });
}
