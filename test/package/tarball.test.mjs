import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { gitUrl, pack, projectWith, runIn } from './sources.mjs';

const tarball = pack();

test('publint accepts the tarball', () => {
  assert.match(runIn(root, ['npx', 'publint', '--strict', tarball]), /All good|Suggestions/);
});

test('are-the-types-wrong accepts the tarball', () => {
  assert.match(runIn(root, ['npx', 'attw', '--profile', 'esm-only', tarball]), /ngx-xqueue\/core/);
});

test('the public API is as its reports say', () => {
  assert.equal(runIn(root, ['node', 'scripts/api-report.mjs']), '');
});

for (const [name, source] of Object.entries({ 'the tarball': tarball, 'the git URL': gitUrl })) {
  test(`from ${name}, core and runners work in plain Node`, () => {
    const folder = projectWith([source]);
    writeFileSync(
      `${folder}/main.js`,
      `import { createRequire } from 'node:module';
      import { XQueue } from 'ngx-xqueue/core';
      import { xMap } from 'ngx-xqueue/runners';
      const queue = new XQueue({ rateLimit: { limit: 2, interval: 50 } });
      const startedAt = performance.now();
      const doubled = await xMap([1, 2, 3], (n) => n * 2, { queue });
      const required = createRequire(import.meta.url)('ngx-xqueue/core');
      console.log(JSON.stringify([doubled, performance.now() - startedAt >= 50, required.XQueue === XQueue]));`,
    );
    assert.deepEqual(JSON.parse(runIn(folder, ['node', 'main.js'])), [[2, 4, 6], true, true]);
    const has = (path) => existsSync(`${folder}/node_modules/${path}`);
    assert.deepEqual(['@angular', 'rxjs', 'ngx-xqueue/README.md'].map(has), [false, false, true]);
  });
}
