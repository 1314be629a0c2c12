import type { Tree } from '@angular-devkit/schematics';
import ts from 'typescript';

/** Parses `main` and all that it imports. Both paths are relative to the workspace. */
export function readProgram(tree: Tree, main: string, tsConfig: string): ts.Program {
  const host = createHost(tree);
  const options: ts.CompilerOptions = {
    // For the path aliases.
    ...readCompilerOptions(host, `/${tsConfig}`),
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    noLib: true,
    types: [],
  };
  return ts.createProgram([`/${main}`], options, host);
}

/** Lets TypeScript read the workspace, but no package: only the app's own code matters. */
function createHost(tree: Tree): ts.CompilerHost {
  const readFile = (path: string): string | undefined => {
    if (path.includes('/node_modules/')) return undefined;
    try {
      return tree.readText(path);
    } catch {
      // TypeScript tries many paths. A tree throws for each that is missing or a folder.
      return undefined;
    }
  };
  return {
    readFile,
    fileExists: (path) => readFile(path) !== undefined,
    getSourceFile: (path, version) => {
      const text = readFile(path);
      return text === undefined ? undefined : ts.createSourceFile(path, text, version, true);
    },
    writeFile: () => undefined,
    getCurrentDirectory: () => '/',
    getCanonicalFileName: (path) => path,
    getDefaultLibFileName: () => 'lib.d.ts',
    getNewLine: () => '\n',
    useCaseSensitiveFileNames: () => true,
  };
}

function readCompilerOptions(host: ts.CompilerHost, path: string): ts.CompilerOptions | undefined {
  return ts.getParsedCommandLineOfConfigFile(path, undefined, {
    ...host,
    useCaseSensitiveFileNames: true,
    readDirectory: () => [],
    onUnRecoverableConfigFileDiagnostic: () => undefined,
  })?.options;
}
