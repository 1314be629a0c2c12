import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';

/** Specs, lazy routes and the server's own config have no say in the app's root providers. */
const NOT_ROOT = /(\.spec|\.d|[./]server|[./-]routes|routing[.-]module)\.ts$/;

export function readSources(tree: Tree, folder: string): ts.SourceFile[] {
  const files: ts.SourceFile[] = [];
  tree.getDir(folder).visit((path) => {
    if (!path.endsWith('.ts') || NOT_ROOT.test(path) || path.includes('/node_modules/')) return;
    files.push(ts.createSourceFile(path, tree.readText(path), ts.ScriptTarget.Latest, true));
  });
  return files;
}

/** The uses of any of these names, outside imports and comments. */
export function findUses(files: readonly ts.SourceFile[], ...names: string[]): ts.Identifier[] {
  const uses: ts.Identifier[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node) && names.includes(node.text)) uses.push(node);
    else if (!ts.isImportDeclaration(node)) node.forEachChild(visit);
  };
  files.forEach(visit);
  return uses;
}

/** The text to insert, and where, so that `file` imports `name` from `module`. */
export function importEdit(file: ts.SourceFile, name: string, module: string): [number, string] {
  const imports = file.statements.filter(ts.isImportDeclaration);
  const lists = imports
    .filter(
      ({ moduleSpecifier, importClause }) =>
        (moduleSpecifier as ts.StringLiteral).text === module && !importClause?.isTypeOnly,
    )
    .map(({ importClause }) => importClause?.namedBindings)
    .filter((bindings) => bindings && ts.isNamedImports(bindings)) as ts.NamedImports[];
  const names = lists.flatMap(({ elements }) => [...elements]);
  if (names.some((element) => element.name.text === name)) return [0, ''];
  return names.length
    ? [names.at(-1)!.end, `, ${name}`]
    : [imports.at(-1)?.end ?? 0, `\nimport { ${name} } from '${module}';`];
}
