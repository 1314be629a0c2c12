import { DestroyRef, DOCUMENT, inject } from '@angular/core';
import { listen } from '../../angular/listen';

/** A navigation's `beforeunload` follows its `navigate` within this time. */
const SAME_MOMENT_MS = 100;

/**
 * Gives a test of whether an action that started at this `performance.now()` has had its answer and
 * is itself leaving the page, as for a checkout. Its result comes too late to tell. Needs an
 * injection context.
 */
export function watchGoingOn(): (startedAt: number) => boolean {
  const window = inject(DOCUMENT).defaultView as
    (typeof globalThis & { navigation?: EventTarget }) | null;
  if (!window?.PerformanceObserver) return () => false;
  let answeredSince = -Infinity;
  let navigatedAt = window.navigation ? -Infinity : Infinity;
  const note = (entries: PerformanceEntryList): void => {
    for (const { initiatorType, startTime } of entries as PerformanceResourceTiming[]) {
      if (/^(fetch|xml)/.test(initiatorType)) answeredSince = Math.max(answeredSince, startTime);
    }
  };
  const observer = new window.PerformanceObserver((list) => note(list.getEntries()));
  observer.observe({ type: 'resource' });
  inject(DestroyRef).onDestroy(() => observer.disconnect());
  listen(window.navigation, 'navigate', (event) => {
    navigatedAt = Object(event).userInitiated ? -Infinity : performance.now();
  });
  return (startedAt) => {
    note(observer.takeRecords());
    return answeredSince >= startedAt && performance.now() < navigatedAt + SAME_MOMENT_MS;
  };
}
