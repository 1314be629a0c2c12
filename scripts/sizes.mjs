// Records in api/app-sizes.json what the built package adds to each app of the size test.
import { writeFileSync } from 'node:fs';
import { APPS, sizeInApp } from '../test/package/sized-apps.mjs';
import { root } from './run.mjs';

const sizes = Object.fromEntries(Object.keys(APPS).map((name) => [name, sizeInApp(name)]));
writeFileSync(`${root}api/app-sizes.json`, `${JSON.stringify(sizes, null, 2)}\n`);
console.table(sizes);
