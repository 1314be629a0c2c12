import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertShownCodeIsIn, startDemoVisits } from '../support/demo-visits.mjs';

const { visit } = await startDemoVisits();

const button = (page, name) => page.getByRole('button', { name, exact: true });

async function storedMegabytes(address) {
  const { headers } = await fetch(address, {
    method: 'HEAD',
    headers: { 'Tus-Resumable': '1.0.0' },
  });
  return headers.get('Upload-Offset') / 1e6;
}

/** Adds the samples, and waits until the server has a part of the first. */
async function startSamples({ page, press }) {
  await press('Add sample files');
  await page.waitForFunction(() => document.querySelector('.uploads progress')?.value > 0.6);
}

test('uploads: they outlast the network switch and a pause, and the total is true', async (t) => {
  const visited = await visit(t, 'uploads');
  const { page, press, shows, shoot } = visited;
  const addresses = [];
  page.on('response', (response) => {
    if (response.status() === 201) addresses.push(new URL(response.headers().location, page.url()));
  });
  await startSamples(visited);
  await shows(/of 138\.0 MB, [\d.]+ MB\/s, \d+ s left/);
  await shows('in line');
  await button(page, 'Cancel holiday-8.mp4').dblclick();
  await shows('1 canceled');
  await shoot('uploads');

  await page.getByLabel('Network').uncheck();
  await page.locator('.uploads .running').first().waitFor({ state: 'detached' });
  await shows('waits for the network');
  await button(page, 'Pause').dblclick();
  await page.getByLabel('Network').check();
  await page.locator('.uploads').getByText('paused').first().waitFor();
  await page.setViewportSize({ width: 320, height: 640 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  await shoot('uploads-320');
  assert.equal(await page.locator('.uploads .running').count(), 0);

  await press('Resume');
  await button(page, 'Cancel holiday-7.mp4').focus();
  await page.getByText('7 done, 1 canceled').waitFor({ timeout: 90_000 });
  await shows('118.0 of 118.0 MB');
  assert.equal(await page.locator(':focus').getAttribute('aria-label'), 'Done holiday-7.mp4');
  assert.equal(await page.getByRole('status').textContent(), '7 uploaded, 0 failed');
  const stored = await Promise.all(addresses.map(storedMegabytes));
  assert.deepEqual([stored.length, stored.reduce((sum, size) => sum + size)], [7, 118]);
  await assertShownCodeIsIn(
    ['uploads/upload-list', 'uploads/upload-list.html'],
    page.locator('pre'),
  );
});

test('uploads: leaving asks, a reload goes on, and canceled or refused files are not done', async (t) => {
  const visited = await visit(t, 'uploads');
  const { page, press, shows } = visited;
  await startSamples(visited);
  await page.getByLabel('Network').uncheck();
  const asked = page.waitForEvent('dialog').then((dialog) => (dialog.dismiss(), dialog.message()));
  await page.getByRole('link', { name: 'Playground' }).press('Enter');
  assert.match(await asked, /stop the uploads/);
  await shows('waits for the network');

  page.on('dialog', (dialog) => dialog.accept());
  await page.reload();
  const resumed = page.waitForResponse((response) => response.request().method() === 'HEAD');
  await press('Add sample files');
  assert.ok((await resumed).headers()['upload-offset'] > 0);

  await press('Cancel all');
  await press('Clear finished');
  await shows('0.0 of 0.0 MB');
  await page.getByLabel('Or files of your own').evaluate((input) => {
    const picked = new DataTransfer();
    picked.items.add(new File(Array(1001).fill(new Blob([new Uint8Array(1e6)])), 'huge.bin'));
    input.files = picked.files;
    input.dispatchEvent(new Event('change'));
  });
  await shows('failed: larger than the server takes');
  await shows('0.0 of 1001.0 MB');

  let creations = 0;
  page.on('request', (request) => (creations += request.method() === 'POST'));
  await button(page, 'Pause').click();
  for (const name of ['Retry failed', 'Cancel huge.bin', 'Retry huge.bin']) {
    await button(page, name).dblclick();
    await shows(name.startsWith('Cancel') ? '1 canceled' : '1 waiting');
  }
  await press('Resume');
  await shows('1 failed');
  assert.equal(creations, 1);
});
