import type { Clock } from './clock';
import { Ranked, RankedList } from './ranked-list';

/** Something to do at a time, which is its `order`. */
export class Alarm extends Ranked<Alarm> {
  constructor(
    time: number,
    public ring: (() => void) | undefined,
  ) {
    super();
    this.order = time;
  }
}

/** All the deadlines of a queue behind one timer of its clock, since timers are costly to set. */
export class Alarms {
  readonly #list = new RankedList<Alarm>();
  readonly #clock: Clock;
  readonly #onTimer: () => void;
  #timerAt = Infinity;
  #stopTimer: (() => void) | undefined;

  constructor(clock: Clock, onTimer: () => void) {
    this.#clock = clock;
    this.#onTimer = onTimer;
  }

  set(time: number, ring: () => void): Alarm {
    const alarm = new Alarm(time, ring);
    this.#list.add(alarm);
    return alarm;
  }

  unset(alarm: Alarm | undefined): void {
    if (!alarm?.ring) return;
    alarm.ring = undefined;
    this.#list.remove(alarm);
  }

  ringDue(): void {
    const now = this.#clock.now();
    for (let alarm; (alarm = this.#list.peek()) && alarm.order <= now;) {
      const ring = alarm.ring!;
      this.unset(alarm);
      ring();
    }
  }

  /** Has the timer fire no later than `wakeAt` and the first alarm, or stops it if neither comes. */
  arm(wakeAt: number): void {
    const time = Math.min(wakeAt, this.#list.peek()?.order ?? Infinity);
    // A timer that is early is left alone: it finds nothing to do, and the next is set then.
    if (time === this.#timerAt || (time > this.#timerAt && time < Infinity)) return;
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    this.#timerAt = time;
    if (time === Infinity) return;
    const fire = (): void => {
      this.#timerAt = Infinity;
      this.#onTimer();
    };
    this.#stopTimer = this.#clock.setTimer(fire, Math.max(0, time - this.#clock.now()));
  }
}
