// What the demo and the panel show of the throttle is true, within reach, and stays in place.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { newContext } from '../support/browser.mjs';
import { startDemoVisits } from '../support/demo-visits.mjs';
import { until } from '../support/wait.mjs';

const { visit } = await startDemoVisits();

const panelOf = (page) => page.getByRole('region', { name: 'ngx-xqueue devtools' });
const shopOf = (page) => page.getByRole('region', { name: 'With autoThrottle()' });

for (const width of [390, 1280]) {
  async function open(t, path) {
    const visited = await visit(t, path, await newContext(t, { viewport: { width, height: 800 } }));
    const shoot = (name) =>
      visited.page.screenshot({ path: `${root}tmp/screenshots/shown-${name}-${width}.png` });
    return { ...visited, shoot };
  }

  test(`at ${width} px, the notice gives the true reason, and Stop counts as the panel does`, async (t) => {
    const { page, press, shoot } = await open(t, '');
    const [panel, shop] = [panelOf(page), shopOf(page)];
    const notice = page.locator('app-throttle-notice');
    const says = (text) => notice.locator('[aria-live]').getByText(text).waitFor();
    await press('Queues');
    await panel.getByRole('tab', { name: /^api/ }).click();
    await shop.getByRole('button', { name: 'Import' }).press('Enter');
    await says('Slowed to the server’s quota.');
    await panel.getByRole('button', { name: 'Pause' }).click();
    await says('The queue is paused.');
    await panel
      .getByText(/^Paused · \d+ waiting$/)
      .last()
      .waitFor();
    await notice.scrollIntoViewIfNeeded();
    await shoot('paused');

    await shop.getByRole('button', { name: 'Stop' }).press('Enter');
    await shop.getByText('Stopped.').waitFor();
    const [done, , , canceled] = await shop.locator('.figures b').allTextContents();
    assert.ok(+canceled > 0);
    await panel.getByText(new RegExp(`^${done} done .*\\b${canceled} canceled$`)).waitFor();
    await shoot('stopped');

    await shop.getByRole('button', { name: 'Go on' }).press('Enter');
    await shop.getByRole('button', { name: 'Go on' }).waitFor({ state: 'detached' });
    assert.equal(await shop.locator('app-pause-notice:focus').count(), 1);

    await page.route('**/api/shop/rows', (route) => route.fulfill({ status: 503 }));
    await shop.getByRole('button', { name: 'Import' }).press('Enter');
    await says('The server is unavailable.');
    await notice.scrollIntoViewIfNeeded();
    await shoot('unavailable');
  });

  test(`at ${width} px, the panel's Server section shows without scrolling, above a long backlog`, async (t) => {
    const { page, press, shoot } = await open(t, '');
    const panel = panelOf(page);
    await press('Queues');
    await panel.getByRole('tab', { name: /^api/ }).click();
    await shopOf(page).getByRole('button', { name: 'Import' }).press('Enter');
    await panel.getByText(/\d{3} waiting for/).waitFor();
    const quota = panel.getByText(/^Quota/);
    await quota.waitFor();
    await shoot('server');
    const { y, height } = await quota.boundingBox();
    assert.ok(y + height <= 800, `It ends at ${y + height} px`);
  });

  test(`at ${width} px, the Playground's buttons stay in place as a run starts`, async (t) => {
    const { page, press, shows, shoot } = await open(t, 'playground');
    const places = () =>
      page.locator('main .card :is(button, input)').evaluateAll((controls) =>
        controls.map((control) => {
          const { x, y } = control.getBoundingClientRect();
          return [x + scrollX, y + scrollY];
        }),
      );
    await shows('Add 30 tasks');
    const before = await places();
    await shoot('playground-idle');
    await press('Add 1,000');
    await shows(/\d{3} waiting/);
    await shoot('playground-running');
    assert.deepEqual(await places(), before);
    const overflows = (label) => label.scrollWidth > label.clientWidth + 4;
    assert.ok(!(await page.locator('label', { hasText: 'Batch deadline' }).evaluate(overflows)));
  });

  test(`at ${width} px, the two timelines have one axis when one side takes longer`, async (t) => {
    const { page, press, shoot } = await open(t, '');
    await page.getByLabel('Requests').selectOption('40');
    // Each canvas keeps the labels of its last drawing, with their places.
    await page.evaluate(() => {
      const { prototype } = CanvasRenderingContext2D;
      const { fillText } = prototype;
      prototype.fillText = function (text, x, y) {
        const { canvas } = this;
        if (!canvas.isDrawing) canvas.labels = [];
        canvas.isDrawing = true;
        queueMicrotask(() => (canvas.isDrawing = false));
        canvas.labels.push(`${text} at ${Math.round(x)}`);
        fillText.call(this, text, x, y);
      };
    });
    // This one ends after the axis that 40 requests begin with.
    await page.route('**/api/told/items/39?*', (route) => setTimeout(() => route.continue(), 3000));
    await press('Send the burst');
    await page.getByRole('status').nth(1).getByText('40', { exact: true }).waitFor();
    const axes = () =>
      page
        .locator('app-timeline canvas')
        .evaluateAll((all) => all.map(({ labels }) => [...new Set(labels)].join()));
    await page.locator('app-timeline').last().scrollIntoViewIfNeeded();
    await shoot('timelines');
    await until(async () => new Set(await axes()).size === 1);
    assert.match((await axes())[0], /\b[34] s at/);
  });
}

test("on a phone, the panel's button does not cover a control at the very end of a page", async (t) => {
  const context = await newContext(t, { viewport: { width: 390, height: 800 } });
  const { page, shows } = await visit(t, 'playground', context);
  await shows('Add 30 tasks');
  await page.evaluate(() => {
    const html = '<button style="display: block; margin-left: auto">The last</button>';
    document.querySelector('ngx-xqueue-devtools').insertAdjacentHTML('beforebegin', html);
    scrollTo(0, 1e6);
  });
  const boxOf = (name) => page.getByRole('button', { name }).boundingBox();
  const [last, opener] = [await boxOf('The last'), await boxOf('Queues')];
  assert.ok(last.y + last.height <= opener.y);
});
