// Builds the package into dist/ngx-xqueue.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { ng, root } from './run.mjs';

const source = `${root}projects/ngx-xqueue/`;
const dist = `${root}dist/ngx-xqueue/`;

ng(['build', 'ngx-xqueue']);

// BUILD_TIME is the commit's time and not the clock's, which keeps the build reproducible.
const seconds =
  process.env.SOURCE_DATE_EPOCH ??
  spawnSync('git', ['log', '-1', '--format=%ct'], { cwd: root, encoding: 'utf8' }).stdout;
const core = `${dist}fesm2022/ngx-xqueue-core.mjs`;
const stampOf = (time) => `BUILD_TIME = '${new Date(time).toISOString()}'`;
writeFileSync(core, readFileSync(core, 'utf8').replace(stampOf(0), stampOf(seconds * 1000 || 0)));

// The Angular CLI loads schematics as CommonJS.
buildSync({
  entryPoints: [`${source}schematics/ng-add.ts`],
  outfile: `${dist}schematics/ng-add.cjs`,
  bundle: true,
  platform: 'node',
  packages: 'external',
});

for (const file of ['schematics/collection.json', 'schematics/schema.json'])
  cpSync(source + file, dist + file);
for (const file of ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', 'LICENSE', 'docs'])
  cpSync(root + file, dist + file, { recursive: true });
