import assert from 'node:assert/strict';
import { examplesOf, pages } from '../support/manual.mjs';

export const JEST = ['jest@30', 'jest-preset-angular@17', '@types/jest@30'];

/** Writes the files of the guide's set-up for Jest. */
export function writeJestSetUp(app) {
  const files = pages.get('docs/testing.md').matchAll(/^```js\n\/\/ (\S+)\n([^]*?)^```/gm);
  for (const [, path, code] of files) app.write(path, code);
}

/** Writes each example of the testing guide into the app as a spec file. Gives the number of specs. */
export function writeGuideSpecs(app) {
  const examples = examplesOf(pages.get('docs/testing.md'));
  examples.forEach((code, i) => app.write(`src/app/guide-${i + 1}.spec.ts`, code));
  const count = examples.join('\n').match(/^\s*it\(/gm).length;
  assert.ok(count >= examples.length);
  return count;
}
