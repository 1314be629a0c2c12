import type { Clock } from '../../util/clock';
import { noop } from '../../util/reporting';

/** A validator may never answer: its request hangs, or its component has been destroyed. */
const VALIDATOR_TIMEOUT_MS = 10_000;
/** Effects end with their component, and a silent validation has no event, so the form is polled. */
const POLL_INTERVAL_MS = 50;

/** Puts steps off while a validator is pending, and runs them in order. */
export class ValidatorWait {
  readonly #clock: Clock;
  readonly #isPending: () => boolean;
  readonly #steps: { readonly deadline: number; run(): void }[] = [];
  #cancelTimer = noop;

  constructor(clock: Clock, isPending: () => boolean) {
    this.#clock = clock;
    this.#isPending = isPending;
  }

  /** Runs `step` during this call if no validator is pending, and after the timeout at the latest. */
  run<V>(step: () => V | PromiseLike<V>): Promise<V> {
    return new Promise((resolve, reject) => {
      const run = (): void => {
        try {
          resolve(step());
        } catch (error) {
          reject(error);
        }
      };
      this.#steps.push({ deadline: this.#clock.now() + VALIDATOR_TIMEOUT_MS, run });
      this.#runDueSteps();
    });
  }

  /** The validity may have changed. A step may change the form, so it runs after the form's event. */
  wake(): void {
    if (this.#steps.length) queueMicrotask(() => this.#runDueSteps());
  }

  /** Runs the steps without further waiting, since the app ends. */
  expire(): void {
    this.#cancelTimer();
    for (const step of this.#steps.splice(0)) step.run();
  }

  #runDueSteps(): void {
    while (this.#steps.length && this.#isDue(this.#steps[0].deadline)) this.#steps.shift()!.run();
    this.#cancelTimer();
    if (!this.#steps.length) return;
    this.#cancelTimer = this.#clock.setTimer(() => this.#runDueSteps(), POLL_INTERVAL_MS);
  }

  #isDue(deadline: number): boolean {
    try {
      return this.#clock.now() >= deadline || !this.#isPending();
    } catch {
      // The form cannot be read. The step will meet the same error, and has a caller to give it to.
      return true;
    }
  }
}
