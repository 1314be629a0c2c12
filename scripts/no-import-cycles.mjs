// An ESLint rule. The published ones pass over type imports, which tie files together as well.
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import ts from 'typescript';
import { root } from './run.mjs';

const { config } = ts.readConfigFile(`${root}tsconfig.json`, ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);

/** The source file that the compiler takes `specifier` for, if it is one of this repository's. */
function resolveImport(specifier, from) {
  if (!/^(\.|ngx-xqueue(\/|$))/.test(specifier)) return undefined;
  const { resolvedModule } = ts.resolveModuleName(specifier, from, options, ts.sys);
  return resolvedModule && resolve(resolvedModule.resolvedFileName);
}

const importsByText = new Map();

function importsOf(file) {
  const text = readFileSync(file, 'utf8');
  if (!importsByText.has(text)) importsByText.set(text, ts.preProcessFile(text).importedFiles);
  return importsByText.get(text).flatMap(({ fileName }) => resolveImport(fileName, file) ?? []);
}

/** The files that lead from `file` to `target`, or `undefined` if there is no way. */
function findWay(file, target, seen) {
  if (file === target) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const rest = findWay(next, target, seen);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

/** A rule's listeners, which call `visit` with the specifier of each kind of import. */
export function forEachImport(visit) {
  const listener = ({ source }) => source?.value && visit(source);
  return {
    ImportDeclaration: listener,
    ImportExpression: listener,
    TSImportType: listener,
    ExportAllDeclaration: listener,
    ExportNamedDeclaration: listener,
  };
}

export const noImportCycles = {
  meta: { type: 'problem', messages: { cycle: 'This import closes a cycle: {{way}}.' } },
  create(context) {
    const seen = new Set();
    return forEachImport((source) => {
      const file = resolveImport(source.value, context.filename);
      const way = file && findWay(file, context.filename, seen);
      if (!way) return;
      const data = { way: way.map((step) => relative(root, step)).join(' > ') };
      context.report({ node: source, messageId: 'cycle', data });
    });
  },
};
