import type ts from 'typescript';
import type { AppSources } from './app-sources';
import type { Interceptor } from './interceptor';
import type { RootInjector } from './root-injector';
import type { SourceEditor } from './source-editor';

export const ANGULAR_HTTP = '@angular/common/http';

/** One run of `ng add`, which each step adds to. */
export interface SetUp {
  readonly app: AppSources;
  readonly root: RootInjector;
  readonly editor: SourceEditor;
  readonly interceptor: Interceptor;
  /** What was done, in sentences for the user. */
  readonly changes: string[];
  /** What the user still has to do. */
  readonly warnings: string[];
}

/** Imports the functional interceptor into the file of `near`, and gives its source text there. */
export function interceptorIn({ editor, interceptor }: SetUp, near: ts.Node): string {
  return interceptor.asFunction((name) => editor.import(near, name, interceptor.entryPoint));
}

/** The path of a node's file, relative to the workspace. */
export function pathOf(node: ts.Node): string {
  return node.getSourceFile().fileName.slice(1);
}
