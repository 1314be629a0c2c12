declare const process:
  { versions?: { node?: string }; nextTick(callback: () => void): void } | undefined;
declare const Zone: unknown;

/** How many promise callbacks in a row may pass with no call, before the turn counts as over. */
const QUIET_STEPS = 1000;

/** Taken before a test can install fake timers, which replace it. */
const nextTick = /* @__PURE__ */ findNextTick();

/**
 * Tells when the promise callbacks of this turn of the event loop have run. Only Node can say so.
 * Elsewhere it waits behind a long chain of them: a timer would be late in a hidden tab, and a
 * message would never come under `fakeAsync`.
 */
export class TurnEnd {
  #reached: Promise<void> | undefined;
  #stepsLeft = 0;

  /** The same promise for all of one turn. */
  wait(): Promise<void> {
    this.extend();
    this.#reached ??= new Promise((resolve) => {
      const end = (): void => {
        this.#reached = undefined;
        resolve();
      };
      Promise.resolve().then(() => (nextTick ? nextTick(end) : this.#step(end)));
    });
    return this.#reached;
  }

  /** Puts off the end, if something waits for it. */
  extend(): void {
    this.#stepsLeft = QUIET_STEPS;
  }

  #step(end: () => void): void {
    this.#stepsLeft--;
    if (this.#stepsLeft) Promise.resolve().then(() => this.#step(end));
    else end();
  }
}

/** With zone.js, a test may expect `fakeAsync` to run everything. */
function findNextTick(): ((callback: () => void) => void) | undefined {
  if (typeof process === 'undefined' || typeof Zone !== 'undefined') return undefined;
  return process.versions?.node ? process.nextTick : undefined;
}
