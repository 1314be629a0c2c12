import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bundleCode } from '../support/bundle.mjs';
import { everyExport, warnings, warningsIn } from '../support/dev-warnings.mjs';

/** The whole library and nothing else, with `ngDevMode` replaced as the Angular CLI does. */
const bundleLibrary = (ngDevMode) =>
  bundleCode(everyExport, {
    minify: true,
    define: { ngDevMode },
    external: ['@angular/*', 'rxjs', 'rxjs/*'],
  });

test('every warning in the source has text that a development bundle holds', async () => {
  const bundle = await bundleLibrary('true');
  const unseen = warnings.filter(({ phrases }) => !phrases.some((text) => bundle.includes(text)));
  assert.notDeepEqual(warnings, []);
  assert.deepEqual(unseen, []);
});

test('a production bundle of the whole library holds no warning', async () => {
  const bundle = await bundleLibrary('false');
  assert.deepEqual(warningsIn(bundle), []);
  assert.equal(bundle.match(/.{0,80}console\.warn.{0,80}/)?.[0], undefined);
});
