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
    const localName = this.freeName(near, name);
    const modules = this.#imports.get(file) ?? new Map<string, Set<string>>();
    const specifiers = modules.get(module) ?? new Set<string>();
    specifiers.add(localName === name ? name : `${name} as ${localName}`);
    modules.set(module, specifiers);
    this.#imports.set(file, modules);
    return localName;
  }

  /** `name`, or a variant if the file of `near` has something else of that name. */
  freeName(near: ts.Node, name: string): string {
    return declares(near.getSourceFile(), name) ? `${name}FromXQueue` : name;
  }

  /** Inserts text before a declaration and its doc comment. */
  insertBefore(declaration: ts.Node, text: string): void {
    const file = declaration.getSourceFile();
    this.#insert(file, declaration.getStart(file, true), text);
  }

  wrap(node: ts.Node, before: string, after: string): void {
    this.#insert(node.getSourceFile(), node.getStart(), before);
    this.#insert(node.getSourceFile(), node.end, after);
  }

  /** Adds items to the end of a list of elements, arguments or properties that `owner` has. */
  append(owner: ts.Node, list: ts.NodeArray<ts.Node>, items: readonly string[]): void {
    const file = owner.getSourceFile();
    const last = list.at(-1);
    const indent = indentOf(last ?? owner);
    if (last && startsLine(last)) {
      const lines = indentLines(`\n${items.join(',\n')}`, indent);
      if (!list.hasTrailingComma) this.#insert(file, last.end, ',');
      const end = endOfComments(file, list.end);
      this.#insert(file, end, list.hasTrailingComma ? `${lines},` : lines);
    } else if (last) {
      this.#insert(file, last.end, `, ${items.join(', ')}`);
    } else {
      this.#insert(file, list.pos, items.join(', '));
    }
  }

  /** Adds an item to one of the lists of `config`, which is as `RootInjector` describes it. */
  addToConfig(
    config: ts.ObjectLiteralExpression | ts.CallExpression,
    field: 'providers' | 'imports',
    item: string,
    position: 'first' | 'last',
  ): void {
    const newProperty = `${field}: [${item}]`;
    if (ts.isCallExpression(config)) {
      return this.append(config, config.arguments, [`{ ${newProperty} }`]);
    }
    const property = findProperty(config, field);
    if (!property) return this.append(config, config.properties, [newProperty]);
    const value = ts.isPropertyAssignment(property) ? property.initializer : undefined;
    if (value && ts.isArrayLiteralExpression(value)) {
      if (position === 'first') return this.#prepend(value, item);
      return this.append(value, value.elements, [item]);
    }

    const [before, after] = position === 'first' ? [`[${item}, ...`, ']'] : ['[...', `, ${item}]`];
    if (value) this.wrap(value, before, after);
    else this.#insert(config.getSourceFile(), property.end, `: ${before}${field}${after}`);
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

  #prepend(array: ts.ArrayLiteralExpression, item: string): void {
    const file = array.getSourceFile();
    const { elements } = array;
    const first = elements.at(0);
    if (!first) return this.append(array, elements, [item]);
    if (!startsLine(first)) return this.#insert(file, elements.pos, `${item}, `);
    this.#insert(file, endOfComments(file, elements.pos), `\n${indentOf(first)}${item},`);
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

function startsLine(node: ts.Node): boolean {
  return node.getSourceFile().text.slice(node.pos, node.getStart()).includes('\n');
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
