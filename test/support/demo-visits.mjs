import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { root } from '../../scripts/run.mjs';
import { complaintsOf, newContext } from './browser.mjs';
import { startDemo } from './demo.mjs';

/** Starts the demo, and gives a function that opens one of its pages. Screenshots go to tmp/screenshots. */
export async function startDemoVisits() {
  const port = await startDemo();
  mkdirSync(`${root}tmp/screenshots`, { recursive: true });
  return { port, visit: (t, path, context) => visit(port, t, path, context) };
}

async function visit(port, t, path, context) {
  const page = await (
    context ?? (await newContext(t, { viewport: { width: 1120, height: 800 } }))
  ).newPage();
  const complaints = complaintsOf(page);
  await page.goto(`http://127.0.0.1:${port}/${path}`);
  // The browser itself logs each 429, and showing those is the point of the first page. One
  // upload is meant to be too large.
  const expected = `status of ${path === 'uploads' ? 413 : 429}`;
  const assertQuiet = () =>
    assert.deepEqual(
      complaints.filter((text) => !text.includes(expected)),
      [],
    );
  const press = (name) => page.getByRole('button', { name }).press('Enter');
  const shows = (text) => page.getByText(text).first().waitFor();
  const shoot = (name) =>
    page.screenshot({ path: `${root}tmp/screenshots/${name}.png`, fullPage: true });
  return { page, assertQuiet, press, shows, shoot };
}

/**
 * Each line that the snippet shows, but for comments and those that `isChecked` rejects, is in these
 * files, which are `.ts` unless they are `.html`. A line may leave a part out with `…`.
 */
export async function assertShownCodeIsIn(files, snippet, isChecked = () => true) {
  const source = files
    .map((name) =>
      readFileSync(`${root}src/app/${name}${name.endsWith('.html') ? '' : '.ts'}`, 'utf8'),
    )
    .join('\n');
  const isInSource = (line) => line.split('…').every((part) => source.includes(part));
  const lines = (await snippet.textContent())
    .split('\n')
    .filter((line) => line && !line.startsWith('//'));
  assert.ok(lines.filter(isChecked).length > 1);
  assert.deepEqual(
    lines.filter((line) => isChecked(line) && !isInSource(line)),
    [],
  );
}
