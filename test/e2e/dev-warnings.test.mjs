import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bundleCode } from '../support/bundle.mjs';
import { everyExport, warnings, warningsIn } from '../support/dev-warnings.mjs';

/** The whole library and nothing else. Like the Angular CLI, it replaces `ngDevMode` alone. */
const bundleLibrary = (ngDevMode) =>
  bundleCode(everyExport, {
    minify: true,
    define: { ngDevMode, 'process.env.NODE_ENV': 'process.env.NODE_ENV' },
    external: ['@angular/*', 'rxjs', 'rxjs/*'],
  });

test('a development bundle of the whole library holds every warning of the source', async () => {
  assert.ok(warnings.some(({ phrase }) => phrase.includes('has no effect')));
  assert.deepEqual(warningsIn(await bundleLibrary('true')), warnings);
});

test('a production bundle of the whole library holds no warning', async () => {
  const bundle = await bundleLibrary('false');
  assert.deepEqual(warningsIn(bundle), []);
  assert.equal(bundle.match(/.{0,80}console\.warn.{0,80}/)?.[0], undefined);
});
