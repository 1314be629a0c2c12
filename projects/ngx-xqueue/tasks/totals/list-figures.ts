import { computed, signal, untracked } from '@angular/core';
import type { Clock } from '../../util/clock';
import type { TaskCounts, TaskTotals } from '../task-list';
import { NO_SPEED, SpeedMeter } from './speed-meter';
import { type Standing, Tally } from './tally';

const REFRESH_MS = 250;

/** The `progress`, `counts` and `totals` of a list, kept up to date from its tasks' changes. */
export class ListFigures {
  readonly #tally = new Tally();
  readonly #version = signal(0);
  /** Set while the list works, so that a pause or an outage does not lower its speed. */
  #meter: SpeedMeter | undefined;
  #cancelRefresh: (() => void) | undefined;

  readonly progress = computed(() => this.#track().progress);
  readonly counts = computed<TaskCounts>(() => this.#track().counts, { equal: haveSameFields });
  readonly totals = computed<TaskTotals>(() => this.#readTotals(), { equal: haveSameFields });

  /** `isHeld` tells whether the list may start no task. */
  constructor(
    private readonly clock: Clock,
    private readonly isHeld: () => boolean,
  ) {}

  /** A task has changed, come or gone. `gain` is the weight that it has just worked off. */
  replace(before: Standing | undefined, after: Standing | undefined, gain = 0): void {
    if (before) this.#tally.change(before, -1);
    if (after) this.#tally.change(after, 1);
    if (gain > 0) this.#meter?.add(gain, this.clock.now());
    this.refresh();
  }

  /** Call it when `isHeld` has changed. */
  refresh(): void {
    untracked(() => {
      const { waiting, running } = this.#tally.counts;
      if (running || (waiting && !this.isHeld())) this.#meter ??= new SpeedMeter(this.clock.now());
      else this.#meter = undefined;
      this.#version.update((version) => version + 1);
    });
    if (this.#meter) return;
    this.#cancelRefresh?.();
    this.#cancelRefresh = undefined;
  }

  #track(): Tally {
    this.#version();
    return this.#tally;
  }

  #readTotals(): TaskTotals {
    const { weights, counts } = this.#track();
    const { done, total, left } = weights;
    if (!counts.waiting && !counts.running) return { done, total, perSecond: 0, timeLeft: 0 };
    if (!this.#meter) return { done, total, ...NO_SPEED };
    // Only a read sets the timer, so it stops when nobody looks.
    this.#cancelRefresh ??= this.clock.setTimer(() => {
      this.#cancelRefresh = undefined;
      this.refresh();
    }, REFRESH_MS);
    return { done, total, ...this.#meter.read(left, this.clock.now()) };
  }
}

function haveSameFields<T extends object>(a: T, b: T): boolean {
  return (Object.keys(a) as (keyof T)[]).every((name) => a[name] === b[name]);
}
