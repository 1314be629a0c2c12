// Collects the library's development warnings from its source, so that a new one needs no listing.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import ts from 'typescript';
import { root } from '../../scripts/run.mjs';

const LIBRARY = `${root}projects/ngx-xqueue`;

/** Shorter pieces of a message, such as "the queue", occur in errors too. */
const SHORTEST_PHRASE = 20;

const { exports } = JSON.parse(readFileSync(`${root}dist/ngx-xqueue/package.json`, 'utf8'));

/** A script that keeps every export of every public entry point in its bundle. */
export const everyExport = Object.keys(exports)
  .filter((path) => !/package\.json|private/.test(path))
  .map(
    (path, i) =>
      `import * as entry${i} from 'ngx-xqueue${path.slice(1)}';\nObject.assign(globalThis, { entry${i} });`,
  )
  .join('\n');

const program = ts.createProgram(
  ts.sys.readDirectory(LIBRARY, ['.ts'], ['schematics', '**/*.spec*.ts', '**/*.type-test.ts']),
  {
    module: ts.ModuleKind.Preserve,
    noLib: true,
    noResolve: true,
    types: [],
    paths: {
      'ngx-xqueue': [`${LIBRARY}/src/public-api.ts`],
      'ngx-xqueue/*': [`${LIBRARY}/*/public-api.ts`],
    },
  },
);
const checker = program.getTypeChecker();
const calls = program.getSourceFiles().flatMap((file) => descendants(file, ts.isCallExpression));

/** Each call that words a warning: its `place` in the source, and the `phrases` of its text. */
export const warnings = collect(
  calls.filter((call) => call.expression.getText() === 'console.warn'),
);

/** The phrases of warnings that a bundle holds, each with its place. */
export const warningsIn = (bundle) =>
  warnings.flatMap(({ place, phrases }) =>
    phrases.filter((phrase) => bundle.includes(phrase)).map((phrase) => `${place}: ${phrase}`),
  );

/** Follows `console.warn` back through each function that passes a message on to it. */
function collect(warningCalls, seen = new Set()) {
  return warningCalls.flatMap((call) => {
    if (seen.has(call)) return [];
    seen.add(call);
    const sources = sourcesOf(call.arguments);
    const forwarders = sources.filter(isMessageParameter).map(({ parent }) => parent);
    const callers = calls.filter(({ expression }) => {
      const callee = declarationOf(expression);
      return forwarders.includes(callee?.initializer ?? callee);
    });
    const phrases = sources.flatMap(phrasesOf);
    const own = phrases.length || !callers.length ? [{ place: placeOf(call), phrases }] : [];
    return [...own, ...collect(callers, seen)];
  });
}

/** The nodes that make up these expressions, with the constants and functions that give them text. */
function sourcesOf(expressions, found = new Set()) {
  for (const node of expressions.flatMap((expression) => descendants(expression))) {
    if (found.has(node)) continue;
    found.add(node);
    const declaration = ts.isIdentifier(node) ? declarationOf(node) : undefined;
    if (!declaration) continue;
    if (ts.isParameter(declaration)) found.add(declaration);
    else if (givesText(declaration)) sourcesOf([declaration], found);
  }
  return [...found];
}

function givesText(declaration) {
  if (ts.isFunctionDeclaration(declaration)) return declaration.type?.getText() === 'string';
  const type = ts.isVariableDeclaration(declaration) && checker.getTypeAtLocation(declaration);
  return !!type && (type.types ?? [type]).some(({ flags }) => flags & ts.TypeFlags.StringLike);
}

function isMessageParameter(node) {
  return ts.isParameter(node) && /message|text|warning/i.test(node.name.getText());
}

/** Cut at the characters that a bundler may escape. */
function phrasesOf(node) {
  if (!ts.isStringLiteral(node) && !ts.isTemplateLiteralToken(node)) return [];
  return node.text.split(/[^ -~]|["'`\\$]/).filter((phrase) => phrase.length >= SHORTEST_PHRASE);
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
