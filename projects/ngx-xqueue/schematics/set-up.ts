import type ts from 'typescript';
import type { AppSources } from './app-sources';
import type { RootInjector } from './root-injector';
import type { SourceEditor } from './source-editor';

export const ANGULAR_HTTP = '@angular/common/http';
export const XQUEUE_HTTP = 'ngx-xqueue/http';

/** One run of `ng add`, which each step adds to. */
export interface SetUp {
  readonly app: AppSources;
  readonly root: RootInjector;
  readonly editor: SourceEditor;
  /** The source text of the providers to add at the root. */
  readonly providers: string[];
  /** What was done, in sentences for the user. */
  readonly changes: string[];
  /** What the user still has to do. */
  readonly warnings: string[];
}

/** The path of a node's file, relative to the workspace. */
export function pathOf(node: ts.Node): string {
  return node.getSourceFile().fileName.slice(1);
}
