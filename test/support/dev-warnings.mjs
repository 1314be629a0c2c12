// Collects the library's development warnings from its source, so that a new one needs no listing.
import { relative } from 'node:path';
import ts from 'typescript';
import { entryPoints } from '../../scripts/entry-points.mjs';
import { root } from '../../scripts/run.mjs';

const LIBRARY = `${root}projects/ngx-xqueue`;

/** Shorter pieces of a message, such as "the queue", occur in errors too. */
const SHORTEST_PHRASE = 14;

/** A script that keeps every export of every public entry point in its bundle. */
export const everyExport = entryPoints
  .map(
    ({ name }, i) =>
      `import * as entry${i} from '${name}';\nObject.assign(globalThis, { entry${i} });`,
  )
  .join('\n');

const program = ts.createProgram(
  ts.sys.readDirectory(LIBRARY, ['.ts'], ['schematics', '**/*.spec*.ts', '**/*.type-test.ts']),
  {
    module: ts.ModuleKind.Preserve,
    noLib: true,
    noResolve: true,
    types: [],
  },
);
const checker = program.getTypeChecker();
const calls = program.getSourceFiles().flatMap((file) => descendants(file, ts.isCallExpression));

const messages = calls
  .filter((call) => call.expression.getText() === 'console.warn')
  .flatMap((call) => call.arguments);

/** Each piece of text that can reach `console.warn`, with its `place` in the source. */
export const warnings = [...sourcesOf(messages)].flatMap((node) =>
  phrasesOf(node).map((phrase) => ({ place: placeOf(node), phrase })),
);

export const warningsIn = (bundle) => warnings.filter(({ phrase }) => bundle.includes(phrase));

/** The nodes of these expressions, and of whatever gives them text. */
function sourcesOf(expressions, found = new Set()) {
  for (const node of expressions.flatMap((expression) => descendants(expression))) {
    if (found.has(node)) continue;
    found.add(node);
    if (ts.isIdentifier(node)) sourcesOf(valuesOf(node), found);
  }
  return found;
}

/** For a string parameter, what each caller passes. For a name from the same file, its definition. */
function valuesOf(reference) {
  const declaration = declarationOf(reference);
  if (declaration?.getSourceFile() !== reference.getSourceFile()) return [];
  const givesText = /^string\b/.test(declaration.type?.getText());
  if (ts.isParameter(declaration)) return givesText ? argumentsFor(declaration) : [];
  if (ts.isFunctionLike(declaration)) return givesText ? [declaration] : [];
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value && !ts.isNewExpression(value) ? [value] : [];
}

function argumentsFor(parameter) {
  const index = parameter.parent.parameters.indexOf(parameter);
  return calls
    .filter(({ expression }) => {
      const callee = declarationOf(expression);
      return (callee?.initializer ?? callee) === parameter.parent;
    })
    .flatMap((call) => call.arguments[index] ?? []);
}

/** Cut at the characters that a bundler may escape. */
function phrasesOf(node) {
  if (!ts.isStringLiteral(node) && !ts.isTemplateLiteralToken(node)) return [];
  return node.text
    .split(/[^ -~]|["'`\\$]/)
    .filter((phrase) => phrase.length >= SHORTEST_PHRASE && phrase.trim().includes(' '));
}

function declarationOf(reference) {
  const symbol = checker.getSymbolAtLocation(reference);
  const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
  return (isAlias ? checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
}

function descendants(node, isWanted = () => true, found = []) {
  if (isWanted(node)) found.push(node);
  node.forEachChild((child) => void descendants(child, isWanted, found));
  return found;
}

function placeOf(node) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return `${relative(LIBRARY, file.fileName)}:${line + 1}`;
}
