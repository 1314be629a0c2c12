import ts from 'typescript';

const isMember = (node) => ts.isTypeElement(node) || ts.isClassElement(node);

const isHidden = (member) =>
  /^[ɵ#]/.test(member.name?.getText()) || /^\s*\/\*\* Not public/.test(member.getFullText());

/** The members in a conditional type are patterns to match, which no editor offers. */
const needsHoverText = (member) =>
  !ts.isSetAccessor(member) && !ts.findAncestor(member, ts.isConditionalTypeNode);

const isPrivateName = (node) =>
  (ts.isIdentifier(node) || ts.isStringLiteral(node)) && node.text.includes('ɵ');

const isNamedType = (node) =>
  ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isClassDeclaration(node);

const isOwn = (node) => !node.getSourceFile().fileName.includes('/node_modules/');

/**
 * All that a user can reach from the symbols in `exports`, through members and the types that they
 * name, exported or not:
 * - `declarations`: each export and member, as `[name, node]`.
 * - `leaks`: the names of those that use a `ɵ` name.
 */
export function surfaceOf(checker, exports) {
  const targetOf = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const declarations = exports.flatMap((symbol) =>
    targetOf(symbol).declarations.map((node) => [symbol.name, node]),
  );
  const namesToVisit = new Map(declarations.map(([name, node]) => [node, name]));
  const leaks = new Set();

  function followReference(identifier) {
    const symbol = checker.getSymbolAtLocation(identifier);
    if (!symbol) return;
    const target = targetOf(symbol);
    for (const node of target.declarations?.filter(isNamedType).filter(isOwn) ?? [])
      if (!namesToVisit.has(node)) namesToVisit.set(node, target.name);
  }

  function visit(node, name) {
    if (isPrivateName(node)) return void leaks.add(name);
    if (ts.isIdentifier(node)) return followReference(node);
    if (!isMember(node)) return visitChildren(node, name);
    if (isHidden(node)) return;
    const memberName = `${name}.${node.name?.getText()}`;
    if (needsHoverText(node)) declarations.push([memberName, node]);
    visitChildren(node, memberName);
  }

  function visitChildren(node, name) {
    ts.forEachChild(node, (child) => void visit(child, name));
  }

  for (const [node, name] of namesToVisit) visit(node, name);
  return { declarations, leaks: [...leaks] };
}
