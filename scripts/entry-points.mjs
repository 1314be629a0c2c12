import { readFileSync } from 'node:fs';
import { root } from './run.mjs';

const { exports } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));

/**
 * Each entry point: its `subpath` in `exports`, the `name` that users import, its `source` in the
 * folder `entries`, and the paths of its built `code` and `types`.
 */
export const entryPoints = Object.entries(exports)
  .filter(([, { types }]) => types)
  .map(([subpath, files]) => ({
    subpath,
    name: `ngx-xqueue${subpath.slice(1)}`,
    source: subpath.slice(2) || 'index',
    code: root + files.default.slice(2),
    types: root + files.types.slice(2),
  }))
  .sort((a, b) => a.name.localeCompare(b.name));
