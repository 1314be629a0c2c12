import { DestroyRef, inject, InjectionToken, type Provider } from '@angular/core';
import { injectClock } from '../inject-clock';
import { Audience } from './audience';
import { DirectTrack } from './direct-track';
import type { RunningHolds } from './hold-tracker';
import { JobTracker } from './job-tracker';
import { type Monitor, MONITOR } from './monitor';
import type { Observer } from './observer';
import { SubmissionTrack } from './submission-track';

const AUDIENCE = new InjectionToken<Audience>('ngx-xqueue audience');

/**
 * Has an injector's queues and requests make events. It depends on no observer, so an observer may
 * itself inject queues and `HttpClient`. Several calls for one injector give it one monitor.
 */
export function provideMonitor(): Provider[] {
  const createAudience = (): Audience =>
    new Audience(inject(AUDIENCE, { skipSelf: true, optional: true }) ?? undefined);
  return [
    { provide: AUDIENCE, useFactory: createAudience },
    { provide: MONITOR, useFactory: createMonitor },
  ];
}

/** Lets `observer` hear of this injector and of those below it. Needs `provideMonitor` there. */
export function observeApp(observer: Observer): void {
  inject(AUDIENCE).add(observer);
}

function createMonitor(): Monitor {
  const audience = inject(AUDIENCE);
  const appClock = injectClock();
  let saves = 0;
  const running: RunningHolds = new Set();
  inject(DestroyRef).onDestroy(() => running.forEach((cancel) => cancel()));
  return {
    trackQueue: (name, clock) => new JobTracker(audience, name, clock, running),
    trackSave: (lane) => {
      saves++;
      return new SubmissionTrack(audience, lane, saves, appClock);
    },
    trackRequest: (call) => new DirectTrack(audience, call, appClock),
  };
}
