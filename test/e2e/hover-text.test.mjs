// What an editor shows of the built package.
import assert from 'node:assert/strict';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import ts from 'typescript';
import { entryPoints as allEntryPoints } from '../../scripts/entry-points.mjs';
import { root } from '../../scripts/run.mjs';
import { surfaceOf } from '../support/public-surface.mjs';

const OPTIONS = {
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  types: ['jasmine'],
  typeRoots: [`${root}node_modules/@types`],
};

/** An example may use any export of these without importing it. The first with a name wins. */
const OTHER_MODULES = [
  '@angular/core',
  '@angular/core/testing',
  '@angular/common/http',
  '@angular/common/http/testing',
  '@angular/forms',
  '@angular/router',
  'rxjs',
];

/** Declarations that break both rules. */
const FLAWED = `
  interface Base { job: object }
  /** Text. */
  export interface Flawed extends Base {
    /** Text. */
    indexed: Flawed['ɵport'];
    /** Text. */
    angular: import('@angular/core').ɵWritable<Base>;
    /** Text. */
    retry(options: { newKey?: boolean }): void;
    ɵport: object;
  }`;

const entryPoints = allEntryPoints.map(({ name }) => name);
const modules = [...entryPoints, ...OTHER_MODULES];

const folder = `${root}tmp/hover-text`;
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/flawed.ts`, FLAWED);
writeFileSync(
  `${folder}/all.ts`,
  [...modules, './flawed'].map((name) => `import {} from '${name}';`).join('\n'),
);
const program = ts.createProgram([`${folder}/all.ts`], OPTIONS);
const checker = program.getTypeChecker();
const exportsOf = new Map(
  program
    .getSourceFile(`${folder}/all.ts`)
    .statements.map(({ moduleSpecifier }) => [
      moduleSpecifier.text,
      checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)),
    ]),
);

const exportsOfAll = (names) => names.flatMap((name) => exportsOf.get(name));
const { declarations, leaks } = surfaceOf(checker, exportsOfAll(entryPoints));

const commentsOf = (node) => ts.getJSDocCommentsAndTags(node).filter(ts.isJSDoc);
const withoutHoverText = (declarations) =>
  declarations.filter(([, node]) => !commentsOf(node).length).map(([name]) => name);

test('no entry point that users import offers a private name, nor has one in a signature', () => {
  const offered = exportsOfAll(entryPoints).map(({ name }) => name);
  assert.ok(offered.includes('XQueue'));
  assert.deepEqual(
    offered.filter((name) => name.startsWith('ɵ')),
    [],
  );
  assert.deepEqual(leaks, []);
});

test('each entry point gives at run time just the values that it declares', async () => {
  await import('@angular/compiler');
  const isValue = (symbol) =>
    (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).flags &
    ts.SymbolFlags.Value;
  for (const name of entryPoints) {
    const declared = exportsOf.get(name).filter(isValue);
    assert.deepEqual(Object.keys(await import(name)), declared.map(({ name }) => name).sort());
  }
});

test('every public export and member has hover text', () => {
  assert.ok(declarations.length > 500);
  assert.deepEqual(withoutHoverText(declarations), []);
});

test('those two checks see through unexported types and types written in place', () => {
  const flawed = surfaceOf(checker, exportsOf.get('./flawed'));
  assert.deepEqual(flawed.leaks, ['Flawed.indexed', 'Flawed.angular']);
  assert.deepEqual(withoutHoverText(flawed.declarations), ['Flawed.retry.newKey', 'Base.job']);
});

test('every @example compiles', () => {
  const moduleOf = new Map(
    modules
      .toReversed()
      .flatMap((module) => exportsOf.get(module).map(({ name }) => [name, module])),
  );
  const examples = new Map(
    declarations.flatMap(([name, node]) =>
      [
        ...commentsOf(node)
          .map((comment) => comment.getText())
          .join()
          .matchAll(/@example\n([^]*?)\*\//g),
      ].map(([, text]) => [text.replace(/^ *\* ?/gm, ''), name]),
    ),
  );
  assert.ok(examples.size > 20);
  const files = [...examples].map(([code, name], i) => {
    const used = new Set(
      ['HttpClient', ...code.match(/\w+/g)].filter((word) => moduleOf.has(word)),
    );
    const imports = [...used].map((word) => `import { ${word} } from '${moduleOf.get(word)}';`);
    const file = `${folder}/${name}-${i}.ts`;
    const body = `declare const http: HttpClient;\nasync function example() {\n${code}}`;
    writeFileSync(file, [...imports, body].join('\n'));
    return file;
  });
  const problems = ts.getPreEmitDiagnostics(ts.createProgram(files, OPTIONS, undefined, program));
  assert.deepEqual(
    problems.map(
      ({ file, messageText }) =>
        `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    ),
    [],
  );
});
