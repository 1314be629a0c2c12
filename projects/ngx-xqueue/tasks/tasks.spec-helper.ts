import { createEnvironmentInjector, DestroyRef, EnvironmentInjector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { injectTasks, provideXQueue, withQueue } from 'ngx-xqueue';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';

/** An app on a manual clock, with a queue named `shared` and an injector for lists to end with. */
export function setUpLists(providers = [], shared = {}) {
  const clock = new ManualClock();
  TestBed.configureTestingModule({
    providers: [
      provideXQueue(withQueue('shared', { concurrency: 1, ...shared })),
      provideXQueueTesting({ clock, keepLimits: true, keepNetworkCheck: true }),
      providers,
    ],
  });
  const injector = createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
  // A list that outlived its spec would still hear the window's events.
  TestBed.inject(DestroyRef).onDestroy(() => injector.destroyed || injector.destroy());
  const listOf = (worker, options = {}) => injectTasks(worker, { ...options, injector });
  return { clock, injector, listOf };
}

export const read = (list, name) => list.tasks().map((task) => task[name]());

export const countsOf = (counts) => ({
  waiting: 0,
  running: 0,
  done: 0,
  failed: 0,
  canceled: 0,
  ...counts,
});
