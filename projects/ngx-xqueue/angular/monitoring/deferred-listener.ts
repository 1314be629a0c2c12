import { ErrorHandler, inject, Injector, NgZone } from '@angular/core';
import { isThenable } from '../../util/is-thenable';
import type { AttemptEvent, ObservedEvent } from './events';
import { asListenersWork } from './listeners-work';
import type { AttemptDetails, Observer } from './observer';

/**
 * Passes events to an app's listener in a microtask, where it may do anything. It tells nothing of
 * the tasks that listeners add, each of which would lead to another. Needs an injection context.
 */
export class DeferredListener implements Observer {
  listener: ((event: ObservedEvent) => unknown) | undefined;
  readonly #injector = inject(Injector);
  readonly #zone = inject(NgZone);
  #events: ObservedEvent[] = [];
  #hasFailed = false;

  onAttempt(event: AttemptEvent, { source }: AttemptDetails): void {
    if (!source.isListenersOwn) this.tell(event);
  }

  onHold(event: ObservedEvent): void {
    this.tell(event);
  }

  tell(event: ObservedEvent): void {
    // A copy, since other listeners get the same event.
    this.#events.push({ ...event });
    if (this.#events.length > 1) return;
    this.#zone.runOutsideAngular(() => queueMicrotask(() => asListenersWork(() => this.#flush())));
  }

  #flush(): void {
    const events = this.#events;
    this.#events = [];
    for (const event of events) {
      try {
        const result = this.listener?.(event);
        if (isThenable(result)) result.then(undefined, (error) => this.#report(error));
      } catch (error) {
        this.#report(error);
      }
    }
  }

  /** Only the first: a listener that fails once tends to fail for each event. */
  #report(cause: unknown): void {
    if (this.#hasFailed) return;
    this.#hasFailed = true;
    const error = new Error('ngx-xqueue: a listener of withObserver has failed', { cause });
    try {
      this.#injector.get(ErrorHandler).handleError(error);
    } catch {
      console.error(error);
    }
  }
}
