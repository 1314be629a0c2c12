// Builds the package into dist/ngx-xqueue.
import { cpSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { ng, root } from './run.mjs';

const source = `${root}projects/ngx-xqueue/`;
const dist = `${root}dist/ngx-xqueue/`;

ng(['build', 'ngx-xqueue']);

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
for (const file of ['README.md', 'LICENSE', 'docs'])
  cpSync(root + file, dist + file, { recursive: true });
