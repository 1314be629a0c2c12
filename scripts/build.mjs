// Builds the package into dist/ngx-xqueue.
import { copyFileSync } from 'node:fs';
import { ng, root } from './run.mjs';

ng(['build', 'ngx-xqueue']);

for (const file of ['README.md', 'LICENSE']) {
  copyFileSync(root + file, `${root}dist/ngx-xqueue/${file}`);
}
