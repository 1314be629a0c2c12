// Builds the manual into dist/site, from the repository's pages and the built package's hover text.
// With --serve, it then serves the result on loopback.
import { cpSync, rmSync } from 'node:fs';
import { build } from 'vitepress';
import { root } from '../scripts/run.mjs';
import { writeApiPages } from './api-pages.mjs';
import { serveSite } from './serve.mjs';

// VitePress resolves Vue from each page's folder, so the pages are copied to where it is installed.
const pages = `${root}site/pages/`;
rmSync(pages, { recursive: true, force: true });
for (const path of ['docs', 'CHANGELOG.md', 'CONTRIBUTING.md'])
  cpSync(root + path, pages + path, { recursive: true });
cpSync(`${root}README.md`, `${pages}index.md`);
cpSync(`${root}LICENSE`, `${pages}LICENSE.md`);

await writeApiPages(`${pages}api`);
await build(`${root}site`);

if (process.argv.includes('--serve')) {
  const { url } = await serveSite(4173);
  console.log(`The manual is at ${url}`);
}
