import { readdirSync, readFileSync } from 'node:fs';
import { root } from '../../scripts/run.mjs';

const paths = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...readdirSync(`${root}docs`, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];

/** The text of each page of the manual, by its path. */
export const pages = new Map(paths.map((path) => [path, readFileSync(root + path, 'utf8')]));

export const examplesOf = (text) =>
  [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code);
