import type { Clock } from './clock';
import { Ranked, RankedList } from './ranked-list';

/** Something to do at a time, which is its `order`. */
export class Deadline extends Ranked<Deadline> {
  constructor(
    time: number,
    /** `undefined` once it has run or been removed. */
    public onDue: (() => void) | undefined,
  ) {
    super();
    this.order = time;
  }
}

/** Many deadlines behind one timer of a clock, since timers are costly to set. */
export class Deadlines {
  readonly #list = new RankedList<Deadline>();
  readonly #clock: Clock;
  readonly #onTimer: () => void;
  #timerAt = Infinity;
  #stopTimer: (() => void) | undefined;

  /** `onTimer` has to call `runDue`, and then `scheduleTimer`. */
  constructor(clock: Clock, onTimer: () => void) {
    this.#clock = clock;
    this.#onTimer = onTimer;
  }

  /** Takes effect with the next `scheduleTimer`. */
  add(time: number, onDue: () => void): Deadline {
    const deadline = new Deadline(time, onDue);
    this.#list.add(deadline);
    return deadline;
  }

  /** Does nothing for a deadline that has run or been removed. */
  remove(deadline: Deadline | undefined): void {
    if (!deadline?.onDue) return;
    deadline.onDue = undefined;
    this.#list.remove(deadline);
  }

  /** Runs the deadlines whose time has come, earliest first. */
  runDue(): void {
    const now = this.#clock.now();
    for (let next = this.#list.peek(); next && next.order <= now; next = this.#list.peek()) {
      const onDue = next.onDue!;
      this.remove(next);
      onDue();
    }
  }

  /** Has the timer fire by `wakeAt` and by the first deadline, or stops it if neither comes. */
  scheduleTimer(wakeAt = Infinity): void {
    const time = Math.min(wakeAt, this.#list.peek()?.order ?? Infinity);
    // A timer that is early is left alone: it finds nothing to do, and the next is set then.
    if (time === this.#timerAt || (time > this.#timerAt && time < Infinity)) return;
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    this.#timerAt = time;
    if (time === Infinity) return;
    this.#stopTimer = this.#clock.setTimer(this.#fire, Math.max(0, time - this.#clock.now()));
  }

  readonly #fire = (): void => {
    this.#timerAt = Infinity;
    this.#onTimer();
  };
}
