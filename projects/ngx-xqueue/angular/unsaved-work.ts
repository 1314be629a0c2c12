import { inject, InjectionToken, Injector } from '@angular/core';

/** A submission, an autosave or a task list, as the guards see it. */
export interface Work {
  isUnsaved(): boolean;
  /** Submits what waits for a debounce, and what has failed. */
  flush?(): unknown;
  /** May return a promise for the end of what is being saved. */
  settle?(): unknown;
  /** The user has chosen to leave in spite of what is unsaved, and needs no second warning. */
  dismiss?(): void;
}

/** All work in the app, with the injector of its owner. */
export const UNSAVED_WORK = new InjectionToken<Map<Work, Injector>>('ngx-xqueue unsaved work', {
  factory: () => new Map(),
});

/** Shows `work` to the guards, and returns a switch for that. Needs an injection context. */
export function trackUnsavedWork(work: Work): (isTracked: boolean) => void {
  const owner = inject(Injector);
  const owners = inject(UNSAVED_WORK);
  owners.set(work, owner);
  return (isTracked) => {
    if (isTracked) owners.set(work, owner);
    else owners.delete(work);
  };
}
