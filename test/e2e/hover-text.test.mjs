// What an editor shows of the built package.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import ts from 'typescript';
import { root } from '../../scripts/run.mjs';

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

const entryPoints = Object.entries(JSON.parse(readFileSync(`${root}package.json`)).exports)
  .filter(([path, { types }]) => types && !path.includes('private'))
  .map(([path]) => `ngx-xqueue${path.slice(1)}`);
const modules = [...entryPoints, ...OTHER_MODULES];

const folder = `${root}tmp/hover-text`;
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/all.ts`, modules.map((name) => `import {} from '${name}';`).join('\n'));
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

/** The declarations of each public export and of its members, as `[name, node]`. */
const declarations = entryPoints
  .flatMap((name) => exportsOf.get(name))
  .flatMap((symbol) => {
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return target.declarations.flatMap((node) => [
      [symbol.name, node],
      // A function's result, or an alias, may be an object type that is written in place.
      ...(node.members ?? node.type?.members ?? []).map((member) => [
        `${symbol.name}.${member.name?.getText()}`,
        member,
      ]),
    ]);
  })
  .filter(([name, node]) => !/\.[ɵ#]/.test(name) && !ts.isSetAccessor(node))
  .filter(([, node]) => !/^\s*\/\*\* Not public/.test(node.getFullText()));

const commentsOf = (node) => ts.getJSDocCommentsAndTags(node).filter(ts.isJSDoc);

test('no entry point that users import offers a private name, nor has one in a signature', () => {
  const offered = entryPoints.flatMap((name) => exportsOf.get(name)).map(({ name }) => name);
  assert.ok(offered.includes('XQueue'));
  assert.deepEqual(
    offered.filter((name) => name.startsWith('ɵ')),
    [],
  );
  const signatureOf = (node) =>
    node.members
      ? (node.heritageClauses ?? []).map((clause) => clause.getText()).join()
      : node.getText();
  assert.deepEqual(
    declarations.filter(([, node]) => signatureOf(node).includes('ɵ')).map(([name]) => name),
    [],
  );
});

test('every public export and member has hover text', () => {
  assert.ok(declarations.length > 500);
  assert.deepEqual(
    declarations.filter(([, node]) => !commentsOf(node).length).map(([name]) => name),
    [],
  );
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
