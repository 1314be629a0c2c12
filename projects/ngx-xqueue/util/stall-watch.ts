import type { Clock } from './clock';

/** Calls `onStall` once something has not moved for as long as `allowed` then gives. */
export class StallWatch {
  #movedAt = 0;
  #stopTimer: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly allowed: () => number,
    private readonly onStall: () => void,
  ) {}

  /** Begins to watch, or begins anew. */
  start(): void {
    this.stop();
    this.noteMove();
    this.#check();
  }

  /** It sets no timer. The one timer looks at the last move when it fires. */
  noteMove(): void {
    this.#movedAt = this.clock.now();
  }

  stop(): void {
    this.#stopTimer?.();
  }

  #check(): void {
    const left = this.#movedAt + this.allowed() - this.clock.now();
    if (left > 0) this.#stopTimer = this.clock.setTimer(() => this.#check(), left);
    else this.onStall();
  }
}
