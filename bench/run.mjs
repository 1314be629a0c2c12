// npm run bench -- [--write] [section ...]
// Prints each section's figures. With --write, also puts them into docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { root, run } from '../scripts/run.mjs';
import { SECTIONS } from './sections.mjs';

const { values, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const page = `${root}docs/performance.md`;
const charts = {};

for (const name of positionals.length ? positionals : Object.keys(SECTIONS)) {
  if (!Object.hasOwn(SECTIONS, name))
    throw new Error(`No section "${name}". There are: ${Object.keys(SECTIONS).join(', ')}`);
  const markdown = await SECTIONS[name](charts);
  console.log(`\n## ${name}\n\n${markdown}`);
  if (!values.write) continue;
  const block = new RegExp(`(<!-- ${name} -->)[^]*?(<!-- end -->)`);
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(
      block,
      (_, start, end) => `${start}\n\n${markdown}\n\n${end}`,
    ),
  );
}

if (values.write) {
  for (const [name, svg] of Object.entries(charts)) writeFileSync(`${root}docs/${name}`, svg);
  run('npm', ['exec', 'prettier', '--', '--write', page]);
}
