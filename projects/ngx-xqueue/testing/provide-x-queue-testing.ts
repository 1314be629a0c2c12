import { type EnvironmentProviders, makeEnvironmentProviders } from '@angular/core';
import { QUEUE_OVERRIDES } from '../angular/binding/queue-overrides';
import { OUTBOX_SANDBOX } from '../forms/outbox/sandbox';
import { Engine } from '../http/engine/engine';
import { CREATE_ENGINE } from '../http/engine/engine-loader';
import type { QueueConfiguration } from '../queue/queue-options';
import type { Clock } from '../util/clock';
import { createSandbox } from './create-sandbox';
import { SpecPendingTasks } from './spec-pending-tasks';

/** The options of `provideXQueueTesting`. */
export interface XQueueTestingOptions {
  /** The clock of every injected queue and service, usually a `ManualClock`. */
  clock?: Clock;
  /** Keeps the app's limits, for a spec that is about them. Default: `false`. */
  keepLimits?: boolean;
  /** Keeps the real outbox, with IndexedDB, its tabs and its HEAD before a POST. Default: `false`. */
  keepOutbox?: boolean;
  /** Keeps the HEAD through `fetch` by which a task list checks the network. Default: `false`. */
  keepNetworkCheck?: boolean;
  /**
   * Whether `whenStable()` waits for tasks and submissions. Set it to `false` to look at the page
   * while they wait for the spec's clock or promise. Default: `true`.
   */
  waitForTasks?: boolean;
}

/**
 * Gives the providers that make injected queues easy to test:
 *
 * - Work starts at once. `concurrency`, rate limits, `reserve`, `maxSize`, stores and adaptive pacing
 *   are lifted. Lanes, sequential queues and forms keep their order.
 * - `injectQueue(name)` needs no `withQueue`.
 * - Autosave, the outbox and records need no `withOwner` or `withOutbox`. The outbox is in memory.
 * - `autoThrottle()` has its engine from the start, so no spec waits for that to load.
 * - `whenStable()` does not wait for a queue whose task waits for `HttpTestingController`.
 *
 * @example
 * const providers = [provideXQueueTesting({ clock: new ManualClock(), keepLimits: true })];
 */
export function provideXQueueTesting({
  clock,
  keepLimits = false,
  keepOutbox = false,
  keepNetworkCheck = false,
  waitForTasks = true,
}: XQueueTestingOptions = {}): EnvironmentProviders {
  return makeEnvironmentProviders([
    {
      provide: QUEUE_OVERRIDES,
      useFactory: () => ({
        clock,
        liftLimits: !keepLimits,
        optionsFor: keepLimits ? undefined : withoutLimits,
        pendingTasks: waitForTasks ? new SpecPendingTasks() : { add: () => () => undefined },
        allowsUnknownNames: true,
        allowsNoOwner: true,
        trustsNetwork: !keepNetworkCheck,
      }),
    },
    { provide: CREATE_ENGINE, useValue: () => new Engine() },
    keepOutbox ? [] : { provide: OUTBOX_SANDBOX, useFactory: createSandbox },
  ]);
}

function withoutLimits({ perLane }: QueueConfiguration): QueueConfiguration {
  return {
    concurrency: undefined,
    rateLimit: undefined,
    perLane: perLane && { ...perLane, rateLimit: undefined },
    reserve: undefined,
    intervalCap: undefined,
    interval: undefined,
    carryoverConcurrencyCount: undefined,
    maxSize: undefined,
    store: undefined,
    onStoreError: undefined,
  };
}
