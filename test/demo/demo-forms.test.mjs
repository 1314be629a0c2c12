import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { buildFormsDemo } from '../support/forms-page.mjs';
import { becomes } from '../support/wait.mjs';

const start = await buildFormsDemo();

const UNSENT = 'The server has not confirmed this yet';
const CONFLICT = 'This note was also changed elsewhere';
const DELETED = 'This note has been deleted';
const groceries = (text) => ({ title: 'Groceries', text });
const linesOf = async (items) =>
  (await items.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());

/** Gives the open note another text on this device and on the phone. */
async function makeConflict(tab, text) {
  const writes = (await tab.server.log()).length;
  await tab.flip('Offline');
  await tab.text.fill(text);
  await tab.press('Add a line');
  await becomes(async () => (await tab.server.log()).length, writes + 1);
  await tab.flip('Offline');
  await tab.says(CONFLICT);
}

describe('the forms page', { concurrency: 2 }, () => {
  test('its own instructions work: an offline edit outlasts a reload, and meets a conflict', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    await tab.assertAccessible('forms');
    await tab.flip('Offline');
    await tab.text.fill('<b>Half</b> a wo');
    await tab.page.reload();
    await becomes(tab.fields, groceries('<b>Half</b> a wo'));
    await tab.says(UNSENT);
    await tab.assertOutboxHas(1);
    await tab.shows('this list may be out of date');
    assert.ok(await tab.page.getByRole('switch', { name: 'Offline' }).isChecked());
    assert.deepEqual(await server.log(), []);

    await tab.press('Add a line');
    await tab.shows('Phone: notes/1');
    await tab.flip('Offline');
    await tab.says(CONFLICT);
    await tab.page.reload();
    const side = (name) => tab.page.getByRole('region', { name }).getByRole('definition');
    assert.equal(await side('On this device').textContent(), '<b>Half</b> a wo');
    assert.equal(await side('On the server').textContent(), (await server.note(1)).text);
    await tab.press('Keep mine');
    await tab.assertSaved(groceries('<b>Half</b> a wo'));
    await tab.assertOutboxHas(0);
  });

  test('changes to different fields merge, and a conflict can keep theirs or both', async (t) => {
    const tab = await (await start(t)).openTab();
    await makeConflict(tab, 'Coffee');
    await tab.button('Keep theirs').dblclick();
    await tab.assertSaved(groceries('Tea, rice\nAdded on the phone'));

    await makeConflict(tab, 'Milk');
    await tab.button('Keep both').dblclick();
    await tab.assertSaved(groceries('Milk\n\nTea, rice\nAdded on the phone\nAdded on the phone'));

    await makeConflict(tab, `${(await tab.fields()).text}, and oats`);
    await tab.press('Keep both');
    await tab.assertSaved(
      groceries(
        `Milk\n\nTea, rice${'\nAdded on the phone'.repeat(2)}, and oats\n\nAdded on the phone`,
      ),
    );

    await tab.flip('Offline');
    await tab.text.fill('Bread');
    await tab.button('Retitle').dblclick();
    await tab.shows('"Groceries (phone)"');
    await tab.flip('Offline');
    await tab.assertSaved({ title: 'Groceries (phone)', text: 'Bread' });

    await tab.press('Add a line');
    await tab.assertSaved({ title: 'Groceries (phone)', text: 'Bread\nAdded on the phone' });
  });

  test('a note is not called saved while the server is slow, failing, silent or signed out', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    await tab.flip('Slow');
    await tab.text.fill('Slow');
    await tab.shows('Sending…');
    await tab.says(UNSENT);
    await tab.flip('Slow');
    await tab.assertSaved(groceries('Slow'));

    await tab.flip('Failing');
    await tab.text.fill('Failing');
    await tab.says(UNSENT);
    await tab.outbox.getByText('The server has a fault.').waitFor();
    await tab.open('Trip');
    await tab.says('This is the note as it was listed. The server has a fault.');
    await tab.flip('Failing');
    await tab.assertSaved({ title: 'Trip', text: 'Book the night train' });
    await tab.open('Groceries');
    await tab.assertSaved(groceries('Failing'));

    await tab.flip('Losing answers');
    await tab.text.fill('Lost');
    await tab.shows('(answer lost)');
    await tab.flip('Losing answers');
    await tab.assertSaved(groceries('Lost'));

    await tab.flip('Signed out');
    await tab.text.fill('Signed out');
    await tab.outbox.getByText('Waiting for a sign-in').waitFor();
    await tab.says('You are signed out');
    await tab.button('Sign in').dblclick();
    await tab.assertSaved(groceries('Signed out'));
    assert.ok(!Object.values(await server.switches()).includes(true));
    assert.deepEqual(
      (await server.outcomes()).filter((outcome) => outcome.startsWith('Saved')),
      [2, 3, '4 (answer lost)', 5].map((version) => `Saved as version ${version}`),
    );
  });

  test('a refused note shows the reason and can be corrected, and one with no title is kept', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    const refusal = 'The server refused this edit. Exclamation marks are not allowed.';
    await tab.flip('Refusing');
    await tab.text.fill('Tea!');
    await tab.says(refusal);
    await tab.text.fill('Tea.');
    await tab.assertSaved(groceries('Tea.'));
    for (const giveUp of ['Undo unsent edits', 'Discard']) {
      await tab.text.fill('Rice!');
      await tab.says(refusal);
      await tab.button(giveUp).dblclick();
      await tab.assertSaved(groceries('Tea.'));
    }

    const writes = (await server.log()).length;
    await tab.title.fill('');
    await tab.text.fill('Text with no title');
    await tab.says('A note needs a title');
    await tab.open('Trip');
    await tab.says('Saved on the server');
    await tab.page.reload();
    await tab.outbox.getByText('Kept until it has a title').waitFor();
    await tab.open('Groceries');
    await becomes(tab.fields, { title: '', text: 'Text with no title' });
    await tab.says('A note needs a title');
    assert.equal((await server.log()).length, writes);
    await tab.title.fill('Shopping');
    await tab.assertSaved({ title: 'Shopping', text: 'Text with no title' });
  });

  test('notes are made, deleted and restored, offline too', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    const assertListed = async (titles) => {
      await becomes(async () => (await server.notes()).map(({ title }) => title), titles);
      await becomes(() => linesOf(tab.notes), titles);
    };
    await tab.button('New note').dblclick();
    await tab.assertSaved({ title: 'Untitled', text: '' });
    await tab.page.keyboard.type('List');
    await tab.assertSaved({ title: 'List', text: '' });
    tab.agrees = false;
    await tab.press('Delete note');
    await tab.assertSaved({ title: 'List', text: '' });
    tab.agrees = true;

    await tab.flip('Offline');
    await tab.button('Delete note').dblclick();
    await tab.says('The server has not confirmed the deletion yet');
    await tab.press('New note');
    await tab.assertOutboxHas(2);
    await tab.title.fill('Made offline');
    await tab.open('Trip');
    await tab.notes.getByRole('link', { name: 'Made offline not on the server yet' }).waitFor();
    await tab.flip('Offline');
    await assertListed(['Groceries', 'Trip', 'Ideas', 'Made offline']);

    await tab.says('Saved on the server');
    for (const remove of ['Delete', 'Delete note']) {
      await tab.press(remove);
      await tab.says(DELETED);
      await assertListed(['Groceries', 'Ideas', 'Made offline']);
      await tab.button('Restore').dblclick();
      await tab.assertSaved({ title: 'Trip', text: 'Book the night train' });
    }
    await assertListed(['Groceries', 'Ideas', 'Made offline', 'Trip']);
  });

  test('offline, the list outlasts a reload, and a listed note can be edited', async (t) => {
    const tab = await (await start(t)).openTab();
    await becomes(() => linesOf(tab.notes), ['Groceries', 'Trip', 'Ideas']);
    await tab.flip('Offline');
    await tab.open('Trip');
    await becomes(tab.fields, { title: 'Trip', text: 'Book the night train' });
    await tab.title.fill('Journey');
    await tab.assertOutboxHas(1);
    await tab.page.reload();
    await becomes(() => linesOf(tab.notes), ['Groceries', 'Journey', 'Ideas']);
    await tab.flip('Offline');
    await tab.assertSaved({ title: 'Journey', text: 'Book the night train' });
  });

  test('what one user leaves unsent, the other neither sees nor sends', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    await tab.flip('Offline');
    await tab.text.fill('By Ann');
    await tab.assertOutboxHas(1);
    await tab.signInAs('Bob');
    await tab.assertOutboxHas(0);
    await tab.flip('Offline');
    await tab.assertSaved({ title: 'Garden', text: 'Sow the beans' }, 'Bob');
    assert.deepEqual([await linesOf(tab.notes), await server.log()], [['Garden'], []]);
    await tab.signInAs('Ann');
    await tab.assertSaved(groceries('By Ann'));
  });

  test('a note that is too long, or has been deleted, says so', async (t) => {
    const tab = await (await start(t)).openTab();
    await tab.text.fill('x'.repeat(120_000));
    await tab.says('The server refused this edit. It is too long for the server.');
    await tab.press('Delete');
    await tab.text.fill('Short');
    await tab.outbox.getByText('It has been deleted').waitFor();
    assert.equal(await tab.button('Send again').count(), 0);
  });

  test('two tabs keep each other’s edits, and seven tabs still save', async (t) => {
    const { server, openTab } = await start(t);
    const [one, two] = [await openTab(), await openTab()];
    await one.flip('Offline');
    await becomes(() => two.page.getByRole('switch', { name: 'Offline' }).isChecked(), true);
    await Promise.all([one.title.fill('Market'), two.text.fill('Plums')]);
    const merged = { title: 'Market', text: 'Plums' };
    for (const tab of [one, two]) await becomes(tab.fields, merged);
    await two.flip('Offline');
    for (const tab of [one, two]) await tab.assertSaved(merged);

    await two.open('Ideas');
    await two.says('Saved on the server');
    await Promise.all([one.text.fill('Pears'), two.text.fill('A kite')]);
    await one.assertSaved({ title: 'Market', text: 'Pears' });
    await two.assertSaved({ title: 'Ideas', text: 'A kite' });

    // A browser has six connections to a server.
    const others = [];
    while (others.length < 5) others.push(await openTab());
    await others.at(-1).text.fill('Figs');
    for (const tab of [others.at(-1), one])
      await tab.assertSaved({ title: 'Market', text: 'Figs' });
    assert.deepEqual(
      (await server.log()).filter(({ status }) => status !== 200),
      [],
    );
  });

  test('the wizard places one whole order with what was typed, and confirms it', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    const step = (name) => tab.page.getByLabel(`of 3: ${name}`);
    const problem = () => tab.page.locator('app-order-wizard').getByRole('alert').textContent();
    await tab.order({ Product: 'Half-typed', Quantity: '2' });
    await tab.page.reload();
    await becomes(() => step('Product').inputValue(), 'Half-typed');

    await tab.order({ Product: '  ' });
    await becomes(problem, 'Name a product.');
    await step('Product').fill('<i>Oolong</i>');
    await tab.button('Next').dblclick();
    for (const quantity of ['', '-1', '0', '1.5', '1000']) {
      await tab.order({ Quantity: quantity });
      await becomes(problem, 'Give a whole number from 1 to 999.');
    }
    await tab.order({ Quantity: '4', City: '' });
    await becomes(problem, 'Name a city.');
    await tab.button('Back').dblclick();
    assert.equal(await step('Quantity').inputValue(), '4');
    await tab.press('Next');
    await tab.page.locator('input:focus').waitFor();
    await tab.page.keyboard.type('Porto');
    assert.deepEqual(await server.log(), []);

    await tab.flip('Offline');
    await tab.button('Finish').dblclick();
    await tab.shows('Kept on this device until the server confirms it');
    await becomes(() => step('Product').inputValue(), '');
    assert.equal(await problem(), '');
    await tab.page.reload();
    await tab.flip('Losing answers');
    await tab.flip('Offline');
    await tab.shows('A repeat, not applied again');
    await tab.flip('Losing answers');
    await tab.assertOutboxHas(0);
    await becomes(() => linesOf(tab.orders), ['4 × <i>Oolong</i> to Porto Confirmed as order 1.']);
    assert.deepEqual(
      (await server.orders()).map(({ product, quantity, city }) => [product, quantity, city]),
      [['<i>Oolong</i>', 4, 'Porto']],
    );
    await tab.assertShowsLog();
  });

  test('a refused order shows the reason, and can be discarded, corrected or sent again', async (t) => {
    const { server, openTab } = await start(t);
    const tab = await openTab();
    const refused = tab.outbox.getByText('Refused. Only 10 are in stock.');
    await tab.flip('Refusing');
    for (const [index, product] of ['Cups', 'Pots', 'Trays'].entries()) {
      await tab.order({ Product: product, Quantity: '11', City: 'Faro' });
      await becomes(() => refused.count(), index + 1);
    }
    const product = tab.page.getByLabel('of 3: Product');
    await product.fill('Half-typed');
    await tab.page.getByRole('button', { name: 'Correct' }).last().click();
    await becomes(() => product.inputValue(), 'Cups');
    await tab.button('Discard').dblclick({ delay: 100 });
    await tab.assertOutboxHas(2);
    await becomes(() => product.inputValue(), 'Half-typed');

    await tab.press('Correct');
    await tab.shows('Correct the order');
    await tab.press('Next');
    await tab.order({ Quantity: '10' });
    await tab.press('Finish');
    await tab.shows('Confirmed as order 1');
    assert.equal(await product.inputValue(), 'Half-typed');
    await tab.assertOutboxHas(1);
    await tab.flip('Refusing');
    await tab.button('Send again').dblclick();
    await becomes(
      () => linesOf(tab.orders),
      ['11 × Pots to Faro Confirmed as order 2.', '10 × Trays to Faro Confirmed as order 1.'],
    );
    assert.equal((await server.orders()).length, 2);
    await tab.assertShowsLog();
  });

  for (const [width, colorScheme] of [
    [320, 'light'],
    [414, 'dark'],
    [1280, 'light'],
  ]) {
    test(`at ${width} px in ${colorScheme} mode, a page full of trouble fits and has no serious axe finding`, async (t) => {
      const { openTab } = await start(t, { colorScheme, viewport: { width, height: 740 } });
      const tab = await openTab();
      await tab.flip('Refusing');
      await tab.order({ Product: 'Green tea', Quantity: '12', City: 'Lisbon' });
      await tab.shows('Refused. Only 10');
      await makeConflict(tab, `Oat milk, ${'ha'.repeat(30)}`);
      await tab.assertShowsLog();
      await tab.assertAccessible(`forms-conflict-${width}`);
      await tab.outbox.getByRole('link').press('Enter');
      await tab.button('Keep theirs').dblclick({ delay: 100 });
      await tab.assertSaved(groceries('Tea, rice\nAdded on the phone'));
    });
  }

  test('the code that it shows is the code that it runs, and none of that is storage code', async (t) => {
    const tab = await (await start(t)).openTab();
    const folder = `${root}src/app/forms`;
    const source = readdirSync(folder, { recursive: true })
      .filter((name) => /\.(ts|html)$/.test(name) && name !== 'forms-code.ts')
      .map((name) => readFileSync(`${folder}/${name}`, 'utf8'))
      .join('\n');
    const shown = await tab.page.locator('pre').textContent();
    assert.match(shown, /injectRecord/);
    assert.deepEqual(
      shown.split('\n').filter((line) => !line.startsWith('//') && !source.includes(line)),
      [],
    );
    assert.doesNotMatch(source, /localStorage|sessionStorage|indexedDB|cookie/);
  });
});
