import { inject, InjectionToken, Injector } from '@angular/core';

/** A submission or an autosave, as the guards see it. */
export interface Work {
  isUnsaved(): boolean;
  /** Submits what waits for a debounce. */
  flush?(): unknown;
  /** May return a promise for the end of what is being saved. */
  settle?(): unknown;
}

/** All work in the app, with the injector of its owner. */
export const UNSAVED_WORK = new InjectionToken<Map<Work, Injector>>('ngx-xqueue unsaved work', {
  factory: () => new Map(),
});

/** Shows `work` to the guards, until the returned function is called. Needs an injection context. */
export function trackUnsavedWork(work: Work): () => void {
  const all = inject(UNSAVED_WORK).set(work, inject(Injector));
  return () => void all.delete(work);
}
