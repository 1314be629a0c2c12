import assert from 'node:assert/strict';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { startDemoVisits } from '../support/demo-visits.mjs';
import { until } from '../support/wait.mjs';

const { port, visit } = await startDemoVisits();

// Screenshots go to tmp/screenshots.
test('notes and order steps made offline outlast a reload, and arrive in order', async (t) => {
  const context = await newContext(t, { viewport: { width: 1120, height: 800 } });
  const page = await context.newPage();
  const complaints = complaintsOf(page);
  page.on('dialog', (dialog) => dialog.accept());
  const press = (name) => page.getByRole('button', { name }).press('Enter');
  const shows = (text) => page.getByText(text).first().waitFor();
  const shoot = (name) =>
    page.screenshot({ path: `${root}tmp/screenshots/${name}.png`, fullPage: true });
  const [title, text] = ['Title', 'Text'].map((name) => page.getByLabel(name, { exact: true }));
  const open = async (name) => {
    await press(name);
    await until(async () => (await title.inputValue()) === name);
  };

  await page.goto(`http://127.0.0.1:${port}/forms`);
  await page.getByLabel('Offline').press('Space');
  await page.getByLabel('Also after a reload').press('Space');
  for (const name of ['Next', 'Next', 'Finish']) await press(name);
  await shows('3 in the outbox');

  // Each note is left within the debounce.
  for (const round of [1, 2, 3, 4]) {
    await text.fill(`Tea, ${round} bags`);
    await open('Trip');
    await text.fill(`<b>Platform ${round}</b>`);
    await open('Groceries');
  }
  await title.fill('');
  await shows('a note needs a title');
  await title.fill('Groceries');
  await open('Ideas');
  await text.fill('Half a wo');
  await page.reload();

  await open('Ideas');
  assert.equal(await text.inputValue(), 'Half a wo');
  await shows('Ideas: Half a wo');
  await shows('Saved on this device');
  await shows('Nothing yet');
  await shoot('forms-offline');

  await page.getByLabel('Offline').uncheck();
  await shows(/^0 in the outbox/);
  await shows('No unsent edits');
  const log = page.getByRole('list', { name: 'Arrivals' }).getByRole('listitem');
  const arrivalsOf = async (form) =>
    (await log.filter({ hasText: form }).locator('code').allTextContents())
      .map((body) => Object.values(JSON.parse(body)).at(-1))
      .reverse();
  const expected = ['Tea, 4 bags', '<b>Platform 4</b>', 'Half a wo'];
  for (const last of [...expected, 'Lisbon']) await log.filter({ hasText: last }).waitFor();
  assert.deepEqual(await arrivalsOf('order'), ['Green tea', '3', 'Lisbon']);
  for (const [i, last] of expected.entries()) {
    const arrivals = await arrivalsOf(`notes/${i + 1}`);
    assert.equal(arrivals.at(-1), last);
    assert.ok(arrivals.length <= 2, `${arrivals.length} requests for one note`);
  }
  await shoot('forms');
  assert.deepEqual(complaints, []);
});

test('forms: steps made offline arrive in order after a reload, and the note saves itself as text', async (t) => {
  const { page, assertQuiet, press, shows, shoot } = await visit(t, 'forms');
  await page.getByLabel('Offline').press('Space');
  for (const name of ['Next', 'Next', 'Finish']) await press(name);
  await shows('3 in the outbox');
  await shows('Nothing yet');
  await page.reload();
  await shows('Lisbon');
  await page.getByLabel('Offline').check();
  await page.getByLabel('Note').fill('<b>Ring twice</b>');
  await shows('Status: failed');
  await page.getByLabel('Offline').uncheck();
  await shows('Status: saved');
  await shows('4. note');
  assert.deepEqual(await page.locator('.log code').allTextContents(), [
    '{"text":"<b>Ring twice</b>"}',
    '{"City":"Lisbon"}',
    '{"Quantity":"3"}',
    '{"Product":"Green tea"}',
  ]);
  await shoot('forms');
  assertQuiet();
});
