import {
  assertInInjectionContext,
  DestroyRef,
  DOCUMENT,
  inject,
  type Injector,
  runInInjectionContext,
} from '@angular/core';
import { ɵcheck, ɵcheckOptions, ɵinvalid, ɵnoop, ɵrules } from 'ngx-xqueue/private';
import { ɵinjectClock, ɵlisten } from 'ngx-xqueue/private/angular';
import { type AutosaveSource, follow } from './autosave-source';
import { isSame } from '../values/is-same';
import { snapshot } from '../values/snapshot';
import type { Submission, SubmissionOutcome } from '../submission/submission';
import { Submitter } from '../submission/submitter';
import { trackUnsavedWork } from '../unsaved-work/unsaved-work';

export interface AutosaveOptions<T> {
  /** Milliseconds without a change before a value is submitted: 0 or more. Default: 500. */
  debounce?: number;
  /** A test that a value must pass, besides the form's own validators. */
  isValid?: (value: T) => boolean;
  /** For calls outside an injection context. */
  injector?: Injector;
}

export interface Autosave<R = unknown> {
  /** Submits the current value now. Resolves `undefined` if it is invalid or unchanged. */
  flush(): Promise<SubmissionOutcome<R> | undefined>;
  /** Takes the current value as saved, for instance after loading it from the server. */
  markSaved(): void;
}

/** Equal to no value. */
const UNKNOWN = Symbol();

/** Submits each valid new value of `source` after a pause, when the page is hidden and on destroy. */
export function autosave<T, R>(
  source: AutosaveSource<NoInfer<T>>,
  submission: Submission<T, R>,
  options: AutosaveOptions<NoInfer<T>> = {},
): Autosave<R> {
  const { injector, ...rest } = ɵcheckOptions(options, {
    debounce: ɵrules.finiteOrZero,
    isValid: ɵrules.function,
  });
  if (injector) return runInInjectionContext(injector, () => autosave(source, submission, rest));
  assertInInjectionContext(autosave);
  ɵcheck('submission.submit', submission?.submit, ɵrules.function);
  if (submission instanceof Submitter && submission.mode === 'drop') {
    throw ɵinvalid('mode', '"queue" or "latest" for autosave, which would lose edits', 'drop');
  }
  const { debounce = 500, isValid } = rest;
  const clock = ɵinjectClock();
  const document = inject(DOCUMENT);
  let stopTimer = ɵnoop;
  let hasStarted = false;
  /** The value that the server has, or will have once the submissions so far have ended. */
  let saved: unknown = UNKNOWN;

  const read = follow(source, () => {
    if (!hasStarted) return markSaved();
    stopTimer();
    if (isDirty()) stopTimer = clock.setTimer(flush, debounce);
  });
  const isDirty = (): boolean => hasStarted && !isSame(read().value, saved);

  function markSaved(): void {
    stopTimer();
    saved = snapshot(read(true).value);
    hasStarted = true;
  }

  async function flush(): Promise<SubmissionOutcome<R> | undefined> {
    stopTimer();
    if (!isDirty()) return undefined;
    const reading = read();
    if (!reading.isValid || (isValid && !isValid(reading.value))) return undefined;
    const sent = (saved = snapshot(reading.value));
    const outcome = await submission.submit(sent);
    // A halted submission keeps the value for its own `retry`.
    const isKept = outcome.status === 'saved' || submission.status() === 'halted';
    if (!isKept && saved === sent) saved = UNKNOWN;
    return outcome;
  }

  try {
    markSaved();
  } catch {
    // A required input has no value yet. Its first one is taken as saved.
  }
  const setTracked = trackUnsavedWork({ isUnsaved: isDirty, flush });
  ɵlisten(document, 'visibilitychange', () => document.hidden && flush());
  inject(DestroyRef).onDestroy(() => {
    setTracked(false);
    flush();
  });
  return { flush, markSaved };
}
