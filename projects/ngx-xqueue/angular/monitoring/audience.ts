import type { AttemptEvent, HoldEvent } from './events';
import type { AttemptDetails, AttemptSource, CallerContext, Observer } from './observer';

/** The observers of one injector, and through `parent` those of the injectors above it. */
export class Audience {
  readonly #parent: Audience | undefined;
  readonly #observers: Observer[] = [];

  constructor(parent: Audience | undefined) {
    this.#parent = parent;
  }

  add(observer: Observer): void {
    this.#observers.push(observer);
  }

  onAttempt(event: AttemptEvent, details: AttemptDetails): void {
    for (const observer of this.#observers) observer.onAttempt(event, details);
    this.#parent?.onAttempt(event, details);
  }

  onSave(source: AttemptSource): void {
    for (const observer of this.#observers) observer.onSave?.(source);
    this.#parent?.onSave(source);
  }

  onHold(event: HoldEvent): void {
    for (const observer of this.#observers) observer.onHold?.(event);
    this.#parent?.onHold(event);
  }

  /** The contexts of all the observers, one within the other. */
  captureContext(): CallerContext | undefined {
    let all = this.#parent?.captureContext();
    for (const observer of this.#observers) {
      const own = observer.captureContext?.();
      if (own) all = all ? nest(all, own) : own;
    }
    return all;
  }
}

function nest(outer: CallerContext, inner: CallerContext): CallerContext {
  return (step) => outer(() => inner(step));
}
