// Runs each program of the runners guide and the migration page from the page's own text, in Node.
// What it prints must be what the comments after its `console.log` calls say.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import { transform } from 'esbuild';
import express from 'express';
import { root } from '../../scripts/run.mjs';
import { listen } from '../../server/listen.mjs';
import { pages } from '../support/manual.mjs';

const NAMES = { 7: 'Ann', 8: 'Lee' };

function recipesOf(text) {
  return text.split(/^#+ /m).flatMap((section) => {
    const [heading] = section.split('\n');
    const blocks = [...section.matchAll(/^```(ts|js)\n([^]*?)^```/gm)];
    return blocks.map(([, language, code]) => ({ title: `${heading} (${language})`, code }));
  });
}

/** Runs a program whose relative URLs lead to `origin`, and gives the lines that it prints. */
async function linesPrintedBy(code, origin) {
  const likeAPage = `
    const plainFetch = globalThis.fetch;
    globalThis.fetch = (url, init) => plainFetch(new URL(url, '${origin}'), init);`;
  const program = await transform(likeAPage + code, { loader: 'ts' });
  const args = ['--input-type=module', '--eval', program.code];
  const options = { cwd: root, timeout: 60_000, env: { ...process.env, FORCE_COLOR: '0' } };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, options);
  assert.equal(stderr, '');
  return stdout.trim().split('\n');
}

const withoutSpaces = (line) => line.replaceAll(' ', '');

for (const [page, least] of Object.entries({ 'docs/runners.md': 8, 'docs/migrating.md': 17 })) {
  describe(page, { concurrency: 4 }, () => {
    const recipes = recipesOf(pages.get(page));
    test('has its programs', () => assert.ok(recipes.length >= least));

    for (const { title, code } of recipes) {
      test(title, async (t) => {
        const server = await listen(express().use((_, response) => response.json(NAMES)));
        t.after(server.close);
        const promised = [...code.matchAll(/^console\.log\(.*\); \/\/ (.*)/gm)].map(
          ([, line]) => line,
        );
        assert.notDeepEqual(promised, []);
        const printed = await linesPrintedBy(code, server.url);
        assert.deepEqual(printed.map(withoutSpaces), promised.map(withoutSpaces));
      });
    }
  });
}
