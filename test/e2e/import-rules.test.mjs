import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { test } from 'node:test';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { noImportCycles } from '../../scripts/no-import-cycles.mjs';
import { root } from '../../scripts/run.mjs';
import { temporaryFolder } from '../support/processes.mjs';

/** Writes the files into a new folder, and gives the names of those that close a cycle. */
async function reportedAmong(files) {
  const cwd = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(`${cwd}/${name}`), { recursive: true });
    writeFileSync(`${cwd}/${name}`, text);
  }
  const eslint = new ESLint({
    cwd,
    overrideConfigFile: true,
    overrideConfig: {
      files: ['**/*.ts'],
      languageOptions: { parser: ts.parser },
      plugins: { local: { rules: { cycles: noImportCycles } } },
      rules: { 'local/cycles': 'error' },
    },
  });
  const results = await eslint.lintFiles(Object.keys(files));
  return Object.keys(files).filter((name) =>
    results
      .find(({ filePath }) => filePath.endsWith(`/${name}`))
      .messages.some(({ messageId }) => messageId === 'cycle'),
  );
}

const SPELLINGS = {
  'an import': (name) => `import { x } from './${name}';`,
  'a type import': (name) => `import type { X } from './${name}';`,
  'a type imported in place': (name) => `export type Y = import('./${name}').X;`,
  'a dynamic import': (name) => `export const load = () => import('./${name}');`,
  'a re-export': (name) => `export type { X } from './${name}';`,
  'a re-export of all': (name) => `export * from './${name}';`,
  'a .js suffix': (name) => `import type { X } from './${name}.js';`,
};

for (const [spelling, importOf] of Object.entries(SPELLINGS)) {
  test(`ESLint refuses a cycle through ${spelling}, and nothing outside it`, async () => {
    const files = {
      'a.ts': importOf('b'),
      'b.ts': importOf('c'),
      'c.ts': importOf('a'),
      'outside.ts': importOf('a'),
    };
    assert.deepEqual(await reportedAmong(files), ['a.ts', 'b.ts', 'c.ts']);
  });
}

test("ESLint refuses a cycle through a folder's index", async () => {
  const files = { 'a.ts': "import './b';", 'b/index.ts': "import '../a';" };
  assert.deepEqual(await reportedAmong(files), ['a.ts', 'b/index.ts']);
});

/** The rules that the project's own set-up finds broken by `code` in this file of the library. */
async function rulesBrokenBy(path, code) {
  const filePath = `${root}projects/ngx-xqueue/${path}`;
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(code, { filePath });
  return messages.map(({ ruleId }) => ruleId);
}

for (const [what, path, specifier, rule] of [
  ['goes up a floor', 'queue/new.ts', '../http/interceptor', 'local/no-upward-imports'],
  ['crosses a floor', 'tasks/new.ts', '../forms/values/json', 'local/no-upward-imports'],
  ['takes a barrel', 'forms/new.ts', '../entries/core', 'local/no-upward-imports'],
  ['names the package', 'forms/new.ts', 'ngx-xqueue/core', 'no-restricted-imports'],
  ['brings RxJS into the core', 'queue/new.ts', 'rxjs', 'no-restricted-imports'],
  ['closes a cycle', 'queue/task/task.ts', '../queue', 'local/no-import-cycles'],
]) {
  test(`the project's set-up refuses an import that ${what}`, async () => {
    assert.deepEqual(await rulesBrokenBy(path, `export * from '${specifier}';`), [rule]);
  });
}

test("the project's set-up lets an import go down", async () => {
  assert.deepEqual(await rulesBrokenBy('http/new.ts', "export * from '../queue/queue';"), []);
});
