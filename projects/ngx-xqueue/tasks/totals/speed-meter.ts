import type { TaskTotals } from '../task-list';

/** Gains within this time make one sample. */
const SAMPLE_MS = 250;
/** A sample is dropped when enough others cover this time. Slow tasks need the count. */
const WINDOW_MS = 10_000;
const LEAST_SAMPLES = 20;
/** Work that is late by this much, and by its usual interval, stands still. */
const STANDSTILL_MS = 5000;

/** All the work that was done by some time. */
interface Sample {
  readonly time: number;
  readonly work: number;
}

export type Speed = Pick<TaskTotals, 'perSecond' | 'timeLeft'>;

export const NO_SPEED: Speed = { perSecond: 0, timeLeft: undefined };

/**
 * The recent speed of one unbroken stretch of work. It measures from one gain to another, so tasks
 * that report nothing until they end give a steady figure too.
 */
export class SpeedMeter {
  readonly #samples: Sample[];
  #sampleEndsAt = -Infinity;

  constructor(startedAt: number) {
    this.#samples = [{ time: startedAt, work: 0 }];
  }

  add(gain: number, now: number): void {
    const samples = this.#samples;
    const work = samples.at(-1)!.work + gain;
    if (now < this.#sampleEndsAt) samples.pop();
    else this.#sampleEndsAt = now + SAMPLE_MS;
    samples.push({ time: now, work });
    while (samples.length > LEAST_SAMPLES && samples[1].time < now - WINDOW_MS) samples.shift();
  }

  /** The speed, and the time that the work that is `left` takes at it. */
  read(left: number, now: number): Speed {
    const samples = this.#samples;
    const [first] = samples;
    const last = samples.at(-1)!;
    if (last.time === first.time) return NO_SPEED;
    const interval = Math.max(...samples.slice(1).map(({ time }, i) => time - samples[i].time));
    const silence = now - last.time;
    const lateness = Math.max(0, silence - interval);
    if (lateness > Math.max(STANDSTILL_MS, interval)) return NO_SPEED;
    const perMs = (last.work - first.work) / (last.time - first.time + lateness);
    const timeLeft = Math.max(0, Math.round(left / perMs - (silence - lateness)));
    return { perSecond: perMs * 1000, timeLeft };
  }
}
