import ts from 'typescript';

/** The files that an app's main file imports, directly or not, lazy routes included. */
export class AppSources {
  readonly files: readonly ts.SourceFile[];
  readonly #checker: ts.TypeChecker;

  constructor(program: ts.Program) {
    this.files = program.getSourceFiles();
    this.#checker = program.getTypeChecker();
  }

  /** The uses of any of these imported names, outside imports and comments. */
  usesOf(...names: string[]): ts.Node[] {
    const uses: ts.Node[] = [];
    const visit = (node: ts.Node): void => {
      if (ts.isImportDeclaration(node)) return;
      if (names.includes(this.nameOf(node))) uses.push(node);
      else node.forEachChild(visit);
    };
    this.files.forEach(visit);
    return uses;
  }

  /** The calls of an imported function, or of a method with this name. */
  callsOf(name: string): ts.CallExpression[] {
    return this.usesOf(name)
      .map((use) => use.parent)
      .filter((parent) => this.isCallOf(parent, name));
  }

  isCallOf(node: ts.Node, name: string): node is ts.CallExpression {
    return ts.isCallExpression(node) && this.nameOf(node.expression) === name;
  }

  /** The name that a reference stands for, whatever it was imported as. Empty for other nodes. */
  nameOf(node: ts.Node): string {
    if (ts.isPropertyAccessExpression(node)) return node.name.text;
    if (!ts.isIdentifier(node)) return '';
    const declaration = this.#checker.getSymbolAtLocation(node)?.declarations?.[0];
    const isImport = declaration && ts.isImportSpecifier(declaration);
    return isImport ? (declaration.propertyName ?? declaration.name).text : node.text;
  }

  /** The package that `reference` is imported from. `undefined` for the app's own code. */
  packageOf(reference: ts.Node): string | undefined {
    if (ts.isPropertyAccessExpression(reference)) return this.packageOf(reference.expression);
    if (!ts.isIdentifier(reference) || this.declarationOf(reference)) return undefined;
    const declaration = this.#symbolOf(reference)?.declarations?.[0];
    const statement = ts.findAncestor(declaration, ts.isImportDeclaration);
    return (statement?.moduleSpecifier as ts.StringLiteral | undefined)?.text;
  }

  /** Where the app declares what `reference` names. `undefined` for what comes from a package. */
  declarationOf(reference: ts.Node): ts.Declaration | undefined {
    if (ts.isPropertyAccessExpression(reference)) {
      // Look at the object as written: its declared type, such as `ApplicationConfig`, is not loaded.
      const owner = this.valueOf(reference.expression);
      if (ts.isObjectLiteralExpression(owner)) return findProperty(owner, reference.name.text);
    }
    const symbol = this.#symbolOf(reference);
    const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
    return (isAlias ? this.#checker.getAliasedSymbol(symbol) : symbol)?.declarations?.at(-1);
  }

  /** What `node` comes to, once variables, casts and functions that only return are followed. */
  valueOf(node: ts.Node): ts.Node {
    const seen = new Set<ts.Node>();
    let value = node;
    while (!seen.has(value)) {
      seen.add(value);
      value = this.#follow(value) ?? value;
    }
    return value;
  }

  #symbolOf(reference: ts.Node): ts.Symbol | undefined {
    return ts.isShorthandPropertyAssignment(reference.parent)
      ? this.#checker.getShorthandAssignmentValueSymbol(reference.parent)
      : this.#checker.getSymbolAtLocation(reference);
  }

  #follow(node: ts.Node): ts.Node | undefined {
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) {
      return this.declarationOf(node);
    }
    if (ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node)) return node.initializer;
    if (ts.isShorthandPropertyAssignment(node)) return node.name;
    if (ts.isCallExpression(node)) return returnedBy(this.valueOf(node.expression));
    const isWrapper =
      ts.isParenthesizedExpression(node) ||
      ts.isAsExpression(node) ||
      ts.isSatisfiesExpression(node) ||
      ts.isAwaitExpression(node) ||
      ts.isExportAssignment(node);
    return isWrapper ? node.expression : undefined;
  }
}

export function findProperty(
  object: ts.ObjectLiteralExpression,
  name: string,
): ts.ObjectLiteralElementLike | undefined {
  return object.properties.find(
    (property) => (property.name as ts.Identifier | undefined)?.text === name,
  );
}

function returnedBy(node: ts.Node): ts.Node | undefined {
  if (!ts.isFunctionDeclaration(node) && !ts.isArrowFunction(node)) return undefined;
  if (!node.body || !ts.isBlock(node.body)) return node.body;
  return node.body.statements.find(ts.isReturnStatement)?.expression;
}
