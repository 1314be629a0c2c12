import { readFileSync } from 'node:fs';
import { root } from './run.mjs';

const { exports } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));

/** Each public entry point: the `name` that users import, and the path of its built `types`. */
export const entryPoints = Object.entries(exports)
  .filter(([path, { types }]) => types && !path.includes('private'))
  .map(([path, { types }]) => ({
    name: `ngx-xqueue${path.slice(1)}`,
    types: root + types.slice(2),
  }))
  .sort((a, b) => a.name.localeCompare(b.name));
