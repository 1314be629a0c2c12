import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDemoVisits } from '../support/demo-visits.mjs';

const { visit } = await startDemoVisits();

test('uploads: three go at a time, with progress, a place in line, cancel and retry', async (t) => {
  const { page, press, shows, shoot } = await visit(t, 'uploads');
  const count = (status) => page.locator(`.uploads .${status}`).count();
  await press('Add sample files');
  await shows('number 5 in line');
  assert.equal(await count('running'), 3);
  await page.waitForFunction(() =>
    [...document.querySelectorAll('.running progress')].some(({ value }) => value > 0 && value < 1),
  );
  await press('Cancel holiday-8.mp4');
  await shows('canceled');
  await page.locator('.uploads .failed').waitFor();
  await shoot('uploads');
  await press('Retry failed');
  await press('Retry holiday-8.mp4');
  await page.waitForFunction(() => !document.querySelector('.uploads :is(.waiting, .running)'));
  assert.equal(await count('done'), 8);
});
