import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { projectWith, runIn } from './sources.mjs';

/** Runs core and the runners in a project that has none of the peers, not even Angular. */
export function tryInPlainNode(installLibrary) {
  const folder = projectWith([]);
  installLibrary(folder);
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
}
