import { EnvironmentInjector, inject, Injectable, runInInjectionContext } from '@angular/core';
import type { XQueue } from 'ngx-xqueue';
import { ɵQueueBinding } from 'ngx-xqueue/private/angular';

/** The queues of submissions. They belong to the app, so that they outlive any component. */
@Injectable({ providedIn: 'root' })
export class Lanes {
  readonly #injector = inject(EnvironmentInjector);
  readonly #hosts = new Map<unknown, ɵQueueBinding>();

  get isDestroyed(): boolean {
    return this.#injector.destroyed;
  }

  /** The lane's queue. It lasts until it is idle and not halted. */
  queue(lane: unknown): XQueue {
    if (!this.#hosts.has(lane)) {
      // The app's defaults are left out: a timeout would overlap submissions, a retry double them.
      const create = (): ɵQueueBinding => new ɵQueueBinding({}, {});
      const host = runInInjectionContext(this.#injector, create);
      // Set afterwards, where `provideXQueueTesting` does not lift it.
      host.queue.concurrency = 1;
      host.queue.on('idle', () => this.#dropIfUnused(lane));
      this.#hosts.set(lane, host);
    }
    return this.#hosts.get(lane)!.queue;
  }

  resume(lane: unknown): void {
    this.#hosts.get(lane)?.queue.start();
    this.#dropIfUnused(lane);
  }

  #dropIfUnused(lane: unknown): void {
    const host = this.#hosts.get(lane);
    if (!host || host.queue.size || host.queue.pending || host.queue.isPaused) return;
    this.#hosts.delete(lane);
    host.destroy();
  }
}
