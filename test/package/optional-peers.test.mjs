import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { buildApp } from '../support/build-app.mjs';

const dist = `${root}dist/ngx-xqueue/`;
const PEERS = { otel: '@opentelemetry/api' };

for (const [entry, peer] of Object.entries(PEERS)) {
  test(`only ngx-xqueue/${entry} imports ${peer}, in its code or its types`, () => {
    const files = ['fesm2022', 'types']
      .flatMap((folder) => readdirSync(dist + folder).map((name) => `${folder}/${name}`))
      .filter((path) => !path.endsWith('.map'));
    const importersOf = (specifier) =>
      files.filter((path) =>
        new RegExp(`(from |import ?\\(?)['"]${specifier}['"]`).test(
          readFileSync(dist + path, 'utf8'),
        ),
      );
    const importers = importersOf(peer).flatMap((chunk) => importersOf(`./${basename(chunk)}`));
    assert.deepEqual(
      [importersOf(peer).length, importers],
      [1, [`fesm2022/ngx-xqueue-${entry}.mjs`]],
    );
  });
}

test('an app that lacks that package builds with all the other entry points', () => {
  const { exports, peerDependenciesMeta } = JSON.parse(readFileSync(`${dist}package.json`));
  for (const peer of Object.values(PEERS)) assert.ok(peerDependenciesMeta[peer].optional, peer);
  const others = Object.keys(exports).filter((path) => !/json|\/otel$/.test(path));
  const source = others
    .map(
      (path, i) => `import * as all${i} from 'ngx-xqueue${path.slice(1)}'; console.log(all${i});`,
    )
    .join('\n');
  const folder = buildApp(source, { without: ['@opentelemetry'] });
  const scripts = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, 'utf8'));
  assert.match(scripts.join(), /injectTasks/);
});
