// An ESLint rule: a folder of the library imports only from itself and from the floors below its own.
import { dirname, relative, resolve, sep } from 'node:path';
import { forEachImport } from './no-import-cycles.mjs';
import { root } from './run.mjs';

/** From the ground up. Folders of one floor know nothing of each other. */
const FLOORS = [
  ['util'],
  ['answers', 'promises'],
  ['browser', 'queue'],
  ['runners', 'stores', 'throttle'],
  ['angular'],
  ['http'],
  ['tasks', 'forms'],
  ['devtools', 'testing', 'schematics'],
  ['entries'],
  ['all-entries.ts'],
];

const folderOf = (path) => relative(`${root}projects/ngx-xqueue`, path).split(sep)[0];
const floorOf = (folder) => FLOORS.findIndex((folders) => folders.includes(folder));

export const noUpwardImports = {
  meta: {
    type: 'problem',
    messages: {
      upward: '{{from}} may import only from the floors below it, and {{to}} is not on one.',
    },
  },
  create(context) {
    const from = folderOf(context.filename);
    return forEachImport((source) => {
      if (!source.value.startsWith('.')) return;
      const to = folderOf(resolve(dirname(context.filename), source.value));
      if (to === from || (floorOf(to) >= 0 && floorOf(to) < floorOf(from))) return;
      context.report({ node: source, messageId: 'upward', data: { from, to } });
    });
  },
};
