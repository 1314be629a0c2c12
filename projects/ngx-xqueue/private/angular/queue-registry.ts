import {
  EnvironmentInjector,
  inject,
  InjectionToken,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import type { QueueConfiguration } from 'ngx-xqueue/core';
import { QueueBinding } from './queue-binding';
import { resolveInjected } from './resolve-injected';

type Definition = QueueConfiguration | (() => QueueConfiguration);

export const QUEUE_DEFINITIONS = new InjectionToken<[string, Definition][]>(
  'ngx-xqueue definitions',
);

export const QUEUE_REGISTRY = new InjectionToken<QueueRegistry>('ngx-xqueue registry', {
  factory: () => new QueueRegistry(),
});

/** The named queues of one environment injector and its parents. Each is made on first use. */
export class QueueRegistry {
  readonly #injector = inject(EnvironmentInjector);
  readonly #queues: Map<string, () => QueueBinding>;

  constructor() {
    const parent = inject(QUEUE_REGISTRY, { skipSelf: true, optional: true });
    this.#queues = new Map(parent ? parent.#queues : []);
    for (const [name, options] of inject(QUEUE_DEFINITIONS, { self: true, optional: true }) ?? []) {
      if (this.#queues.has(name)) throw this.#error(`The queue "${name}" is defined twice`);
      this.#queues.set(
        name,
        this.define(() => ({ ...resolveInjected(options), name })),
      );
    }
  }

  /** A function that gives one queue, which lives as long as this registry's injector. */
  define(options: Definition): () => QueueBinding {
    const create = (): QueueBinding => new QueueBinding(resolveInjected(options));
    let queue: QueueBinding | undefined;
    return () => (queue ??= untracked(() => runInInjectionContext(this.#injector, create)));
  }

  find(name: string): () => QueueBinding {
    const queue = this.#queues.get(name);
    if (!queue) throw this.#error(`No queue is named "${name}". Define it with withQueue()`);
    return queue;
  }

  #error(problem: string): Error {
    const known = [...this.#queues.keys()].map((name) => `"${name}"`).join(', ') || 'none';
    return new Error(`ngx-xqueue: ${problem}. Known queues: ${known}.`);
  }
}
