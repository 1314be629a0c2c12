import {
  EnvironmentInjector,
  inject,
  InjectionToken,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import type { QueueConfiguration } from '../../queue/queue-options';
import { resolveInjected } from '../providers/resolve-injected';
import { QueueBinding } from './queue-binding';
import { QUEUE_OVERRIDES } from './queue-overrides';

type Definition = QueueConfiguration | (() => QueueConfiguration);

/** The name and options of each `withQueue` in one injector. */
export const QUEUE_DEFINITIONS = new InjectionToken<[string, Definition][]>(
  'ngx-xqueue definitions',
);

/** The nearest registry. The root has an empty one even without `withQueue`. */
export const QUEUE_REGISTRY = new InjectionToken<QueueRegistry>('ngx-xqueue registry', {
  factory: () => new QueueRegistry(),
});

/** The named queues of one environment injector and its parents. Each is made on first use. */
export class QueueRegistry {
  readonly #injector = inject(EnvironmentInjector);
  readonly #queues: Map<string, () => QueueBinding>;
  readonly #root: QueueRegistry;
  /** The queues for unknown names, where the overrides allow those. Only the root's map is used. */
  readonly #standIns = new Map<string, () => QueueBinding>();

  constructor() {
    const parent = inject(QUEUE_REGISTRY, { skipSelf: true, optional: true });
    this.#root = parent ? parent.#root : this;
    this.#queues = new Map(parent ? parent.#queues : []);
    for (const [name, options] of inject(QUEUE_DEFINITIONS, { self: true, optional: true }) ?? []) {
      if (this.#queues.has(name)) {
        throw new Error(
          `ngx-xqueue: The queue "${name}" is defined twice. Known queues: ${this.#knownNames()}.`,
        );
      }
      const queue = this.define(() => ({ ...resolveInjected(options), name }));
      this.#queues.set(name, queue);
    }
  }

  /** A function that gives one queue, which lives as long as this registry's injector. */
  define(options: Definition): () => QueueBinding {
    const create = (): QueueBinding => new QueueBinding(resolveInjected(options));
    let queue: QueueBinding | undefined;
    return () => {
      queue ??= untracked(() => runInInjectionContext(this.#injector, create));
      return queue;
    };
  }

  /** Whether `withQueue` has defined this name. */
  has(name: string): boolean {
    return this.#queues.has(name);
  }

  /** A function that gives the queue with this name. Throws if there is none. */
  find(name: string): () => QueueBinding {
    const queue = this.#queues.get(name);
    if (queue) return queue;
    if (this.#injector.get(QUEUE_OVERRIDES).allowsUnknownNames) return this.#root.#standInFor(name);
    throw new Error(
      `ngx-xqueue: No queue is named "${name}". Define it with withQueue(). Known queues: ${this.#knownNames()}.`,
    );
  }

  #standInFor(name: string): () => QueueBinding {
    const queue = this.#standIns.get(name) ?? this.define({ name });
    this.#standIns.set(name, queue);
    return queue;
  }

  #knownNames(): string {
    return [...this.#queues.keys()].map((name) => `"${name}"`).join(', ') || 'none';
  }
}
