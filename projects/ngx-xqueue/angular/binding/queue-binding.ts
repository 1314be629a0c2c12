import {
  computed,
  DestroyRef,
  inject,
  Injector,
  PendingTasks,
  runInInjectionContext,
  signal,
  type Signal,
  untracked,
} from '@angular/core';
import type { QueueAdapter, QueueWiring } from '../../queue/port/queue-wiring';
import { XQueue } from '../../queue/queue';
import type { QueueConfiguration } from '../../queue/queue-options';
import { callTask } from '../../queue/task/call-task';
import type { Task, TaskOptions } from '../../queue/task/task';
import { checkOptions } from '../../util/options/check-options';
import { injectClock, type InjectedClock } from '../inject-clock';
import { MONITOR } from '../monitoring/monitor';
import { QUEUE_WATCHER } from '../monitoring/queue-watcher';
import { USERS } from '../owner/users-token';
import { currentZone, type ZoneLike } from '../zone';
import { QUEUE_DEFAULTS } from './queue-defaults';
import { QUEUE_OVERRIDES } from './queue-overrides';

const NO_STORE: QueueConfiguration = { store: undefined, onStoreError: undefined };

/**
 * Makes a queue with the injector's defaults, and ties it to Angular: signals, `PendingTasks` and
 * zones. Needs an injection context, and is destroyed with it.
 */
export class QueueBinding implements QueueAdapter {
  readonly queue: XQueue;
  readonly options: QueueConfiguration;
  readonly clock: InjectedClock;
  /** Whether the overrides have lifted the limits. */
  readonly isUnlimited = !!inject(QUEUE_OVERRIDES).liftLimits;
  readonly #injector = inject(Injector);
  readonly #pendingTasks = inject(QUEUE_OVERRIDES).pendingTasks ?? inject(PendingTasks);
  /** Looking for a missing global is slow in browsers, so it is done once. */
  readonly #hasZones = !!currentZone();
  readonly #unregister: () => void;
  #releasePendingTask: (() => void) | undefined;
  readonly #version = signal(0);
  #wasRead = false;
  #addedBeforeBusy = 0;

  /** Monitors know it as `reportedName`, since a partition's key may be a credential. */
  constructor(
    options: QueueConfiguration & QueueWiring,
    defaults = inject(QUEUE_DEFAULTS),
    reportedName = options?.name,
  ) {
    const own = checkOptions(options);
    // A store knows queues by their names.
    this.options = { ...defaults, ...(!own.name && NO_STORE), ...own };
    const clock = injectClock(own.clock);
    this.clock = clock;
    const wiring: QueueWiring = {
      queueAdapter: this,
      queueUsers: () => this.#injector.get(USERS, null) ?? undefined,
      queueTracker: inject(MONITOR, { optional: true })?.trackQueue(reportedName, clock),
    };
    this.queue = new XQueue({
      ...this.options,
      ...inject(QUEUE_OVERRIDES).optionsFor?.(this.options),
      clock,
      ...wiring,
    }) as XQueue;
    this.#unregister = inject(DestroyRef).onDestroy(() => untracked(() => this.queue.destroy()));
    inject(QUEUE_WATCHER, { optional: true })?.queueCreated(this.queue, inject(DestroyRef));
  }

  /** Another queue with the same options and owner. */
  fork(key: string): QueueBinding {
    const { name } = this.options;
    const options = { ...this.options, name: `${name}:${key}` };
    return runInInjectionContext(this.#injector, () => new QueueBinding(options, undefined, name));
  }

  /** Destroys the queue before its owner. */
  destroy(): void {
    this.#unregister();
    this.queue.destroy();
  }

  /** From 0 to 1: how many of the tasks added since the queue was last idle have ended. */
  get progress(): number {
    const { size, pending, counts } = this.queue.ɵport.state;
    const total = counts.added - this.#addedBeforeBusy;
    return total ? Math.max(0, 1 - (size + pending) / total) : +(counts.added > 0);
  }

  /** A signal of some state of the queue. */
  select<T>(read: (queue: XQueue) => T, equal?: (a: T, b: T) => boolean): Signal<T> {
    return computed(() => read(this.track()), equal && { equal });
  }

  /** Gives the queue, and makes the caller's reactive context depend on its state. */
  track(): XQueue {
    this.#version();
    this.#wasRead = true;
    return this.queue;
  }

  captureContext(): ZoneLike | undefined {
    return this.#hasZones ? currentZone() : undefined;
  }

  run(task: Task, options: TaskOptions, zone: unknown): unknown {
    const call = callTask.bind(null, task, options);
    return untracked(zone ? () => (zone as ZoneLike).run(call) : call);
  }

  onChange(): void {
    const { size, pending, openRequests, isPaused, counts } = this.queue.ɵport.state;
    if (!size && !pending) this.#addedBeforeBusy = counts.added;
    // Signals that nobody has read since the last change are stale already.
    if (this.#wasRead) {
      this.#wasRead = false;
      untracked(() => this.#version.update((version) => version + 1));
    }
    const release = this.#releasePendingTask;
    // `HttpClient` decides by itself whether a request keeps the app unstable.
    if ((pending || !isPaused) && size + pending > openRequests) {
      this.#releasePendingTask ??= this.#pendingTasks.add();
    } else if (release) {
      this.#releasePendingTask = undefined;
      release();
    }
  }
}
