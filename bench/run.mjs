// npm run bench -- [--write] [--resume] [--smoke] [section ...]
// Prints each section's figures, and saves them in tmp/bench as soon as it ends.
//   --write   then makes docs/performance.md and its charts from page.md and the saved sections
//   --resume  measures only the sections that have not been saved
//   --smoke   tries the harness at small sizes, and keeps everything in tmp/bench-smoke
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import pLimit from 'p-limit';
import { root } from '../scripts/run.mjs';
import { each } from './format.mjs';
import { inNode } from './isolate.mjs';
import { SECTIONS, SIDE_BY_SIDE } from './sections.mjs';

const SECTION_SECONDS = 3600;

const flag = { type: 'boolean' };
const { values, positionals } = parseArgs({
  options: { write: flag, resume: flag, smoke: flag },
  allowPositionals: true,
});
const all = Object.keys(SECTIONS);
const unknown = positionals.find((name) => !all.includes(name));
if (unknown) throw new Error(`No section "${unknown}". There are: ${all.join(', ')}`);
if (values.smoke) process.env.BENCH_SMOKE = '1';

const folder = `${root}tmp/${values.smoke ? 'bench-smoke' : 'bench'}/`;
const fileOf = (name) => `${folder}${name}.json`;
const isMissing = (name) => !existsSync(fileOf(name));
const chosen = positionals.length ? positionals : all;

mkdirSync(folder, { recursive: true });
if (!values.resume) for (const name of chosen) rmSync(fileOf(name), { force: true });
const due = chosen.filter(isMissing);
const shared = due.filter((name) => name in SIDE_BY_SIDE);
const alone = due.filter((name) => !shared.includes(name));
await pLimit(2).map(shared, measure);
await each(alone, measure);

const missing = (values.write ? all : chosen).filter(isMissing);
if (missing.length) {
  console.error(`\nNo figures for: ${missing.join(', ')}. Measure them with --resume.`);
  process.exitCode = 1;
} else if (values.write) {
  writePage(values.smoke ? folder : `${root}docs/`);
}

/** A section that fails is reported, and the others go on. */
async function measure(name) {
  const startedAt = performance.now();
  try {
    const result = await inNode('sections.mjs', 'runSection', [name], SECTION_SECONDS);
    if (!result) throw new Error(`No result after ${SECTION_SECONDS} s`);
    writeFileSync(fileOf(name), JSON.stringify(result));
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    console.log(`\n## ${name}, in ${seconds} s\n\n${result.markdown}`);
  } catch (error) {
    console.error(`\n## ${name} failed\n\n${error.message}`);
  }
}

function writePage(target) {
  const template = readFileSync(new URL('page.md', import.meta.url), 'utf8');
  let page = template;
  for (const name of all) {
    const { markdown, charts } = JSON.parse(readFileSync(fileOf(name)));
    const place = `<!-- ${name} -->`;
    if (!template.includes(place)) throw new Error(`bench/page.md has no ${place}`);
    page = page.replace(place, () => markdown);
    for (const [file, svg] of Object.entries(charts)) writeFileSync(target + file, svg);
  }
  writeFileSync(`${target}performance.md`, page);
  console.log(`\nWrote ${target}performance.md`);
}
