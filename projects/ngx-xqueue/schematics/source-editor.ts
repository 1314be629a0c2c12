import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';
import { findProperty } from './app-sources';

/** Collects insertions into the app's files, in each file's own layout, and writes them at once. */
export class SourceEditor {
  readonly #insertions = new Map<ts.SourceFile, { position: number; text: string }[]>();
  /** For each file, the import specifiers to add for each module. */
  readonly #imports = new Map<ts.SourceFile, Map<string, Set<string>>>();

  /** Imports `name` into the file of `near`, if need be, and gives the name to use there. */
  import(near: ts.Node, name: string, module: string): string {
    const file = near.getSourceFile();
    const existing = specifiersOf(file, module).find(
      (specifier) =>
        !specifier.isTypeOnly && (specifier.propertyName ?? specifier.name).text === name,
    );
    if (existing) return existing.name.text;
    // Other libraries have a `withDevtools` too.
    const localName = declares(file, name) ? `${name}FromXQueue` : name;
    const modules = this.#imports.get(file) ?? new Map<string, Set<string>>();
    const specifiers = modules.get(module) ?? new Set<string>();
    specifiers.add(localName === name ? name : `${name} as ${localName}`);
    modules.set(module, specifiers);
    this.#imports.set(file, modules);
    return localName;
  }

  /** Adds items to the end of a list of elements, arguments or properties that `owner` has. */
  append(owner: ts.Node, list: ts.NodeArray<ts.Node>, items: readonly string[]): void {
    const file = owner.getSourceFile();
    const last = list.at(-1);
    const indent = indentOf(last ?? owner);
    const isOnePerLine = last && file.text.slice(last.pos, last.getStart()).includes('\n');
    if (last && isOnePerLine) {
      const lines = indentLines(`\n${items.join(',\n')}`, indent);
      if (!list.hasTrailingComma) this.#insert(file, last.end, ',');
      const end = endOfComments(file, list.end);
      this.#insert(file, end, list.hasTrailingComma ? `${lines},` : lines);
    } else if (last) {
      this.#insert(file, last.end, indentLines(`, ${items.join(', ')}`, indent));
    } else {
      this.#insert(file, list.pos, indentLines(layOut(items), indent));
    }
  }

  /** Adds providers after those of `config`, which is as `RootInjector` describes it. */
  appendProviders(config: ts.ObjectLiteralExpression | ts.CallExpression, items: string[]): void {
    const property = `providers: [${layOut(items)}]`;
    if (ts.isCallExpression(config)) {
      return this.append(config, config.arguments, [`{${layOut([property])}}`]);
    }
    const providers = findProperty(config, 'providers');
    if (!providers) return this.append(config, config.properties, [property]);
    const value = ts.isPropertyAssignment(providers) ? providers.initializer : undefined;
    if (value && ts.isArrayLiteralExpression(value))
      return this.append(value, value.elements, items);

    const file = config.getSourceFile();
    if (value) this.#insert(file, value.getStart(), '[...');
    else this.#insert(file, providers.end, ': [...providers');
    this.#insert(file, providers.end, indentLines(`, ${items.join(', ')}]`, indentOf(providers)));
  }

  write(tree: Tree): void {
    for (const [file, modules] of this.#imports) {
      for (const [module, specifiers] of modules) this.#insertImport(file, module, [...specifiers]);
    }
    for (const [file, insertions] of this.#insertions) {
      const lineEnd = file.text.includes('\r\n') ? '\r\n' : '\n';
      const recorder = tree.beginUpdate(file.fileName);
      for (const { position, text } of insertions) {
        recorder.insertLeft(position, text.replaceAll('\n', lineEnd));
      }
      tree.commitUpdate(recorder);
    }
  }

  #insertImport(file: ts.SourceFile, module: string, specifiers: string[]): void {
    const existing = specifiersOf(file, module).at(-1)?.parent;
    if (existing) return this.append(existing, existing.elements, specifiers);
    const statement = `import { ${specifiers.join(', ')} } from '${module}';`;
    const previous = file.statements.filter(ts.isImportDeclaration).at(-1);
    if (previous) this.#insert(file, endOfComments(file, previous.end), `\n${statement}`);
    else this.#insert(file, 0, `${statement}\n`);
  }

  #insert(file: ts.SourceFile, position: number, text: string): void {
    this.#insertions.set(file, [...(this.#insertions.get(file) ?? []), { position, text }]);
  }
}

/** The text between a pair of brackets: one line, or an item a line if any item has several. */
export function layOut(
  items: readonly string[],
  isOnePerLine = items.join().includes('\n'),
): string {
  return isOnePerLine ? `${indentLines(`\n${items.join(',\n')},`, '  ')}\n` : items.join(', ');
}

function indentLines(text: string, indent: string): string {
  return text.replaceAll('\n', `\n${indent}`);
}

/** The white space at the start of the line on which `node` begins. */
function indentOf(node: ts.Node): string {
  const { text } = node.getSourceFile();
  const lineStart = text.lastIndexOf('\n', node.getStart()) + 1;
  return /^[ \t]*/.exec(text.slice(lineStart))![0];
}

/** Steps over a comment at the end of the line, which belongs to what stands before it. */
function endOfComments(file: ts.SourceFile, position: number): number {
  return ts.getTrailingCommentRanges(file.text, position)?.at(-1)?.end ?? position;
}

function specifiersOf(file: ts.SourceFile, module: string): ts.ImportSpecifier[] {
  return file.statements
    .filter(ts.isImportDeclaration)
    .filter(({ moduleSpecifier }) => (moduleSpecifier as ts.StringLiteral).text === module)
    .flatMap(({ importClause }) => {
      const bindings = importClause?.isTypeOnly ? undefined : importClause?.namedBindings;
      return bindings && ts.isNamedImports(bindings) ? [...bindings.elements] : [];
    });
}

function declares(node: ts.Node, name: string): boolean {
  const isDeclaration =
    ts.isImportSpecifier(node) ||
    ts.isVariableDeclaration(node) ||
    ts.isFunctionDeclaration(node) ||
    ts.isClassDeclaration(node);
  if (isDeclaration && node.name?.getText() === name) return true;
  return !!node.forEachChild((child) => declares(child, name));
}
