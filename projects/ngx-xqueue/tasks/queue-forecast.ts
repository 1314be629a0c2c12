import { type Signal, signal, untracked } from '@angular/core';
import type { XQueueRef } from '../angular/queues/queue-ref';
import type { JobRef } from '../queue/port/job-ref';
import type { Forecast, QueuePort } from '../queue/port/queue-port';
import type { WaitReason } from '../queue/queue-state';

const COUNTDOWN_STEP_MS = 250;

/**
 * The places, reasons and start times of a queue's waiting jobs, as reactive reads. One pass over the
 * queue serves all the tasks of a list, and happens only when something reads the result.
 */
export class QueueForecast {
  readonly #port: QueuePort;
  readonly #byJob: Signal<ReadonlyMap<JobRef, Forecast>>;
  readonly #ticks = signal(0);
  #cancelTick: (() => void) | undefined;

  constructor(queue: XQueueRef) {
    this.#port = queue.ɵport;
    this.#byJob = queue.ɵbinding.select(
      () => new Map(this.#port.forecast().map((entry) => [entry.job, entry])),
    );
  }

  positionOf(job: JobRef): number | undefined {
    return this.#byJob().get(job)?.position;
  }

  waitReasonOf(job: JobRef): WaitReason | undefined {
    return this.#byJob().get(job)?.waitingFor;
  }

  /** Milliseconds from now. Its reader is told again after each step of the countdown. */
  startsIn(job: JobRef): number | undefined {
    const startsAt = this.#byJob().get(job)?.startsAt;
    if (startsAt === undefined) return undefined;
    this.#ticks();
    this.#cancelTick ??= this.#port.clock.setTimer(() => this.#tick(), COUNTDOWN_STEP_MS);
    return Math.max(0, Math.round(startsAt - this.#port.clock.now()));
  }

  destroy(): void {
    this.#cancelTick?.();
  }

  /** Sets no timer itself: the next read does, so the countdown stops when nobody looks. */
  #tick(): void {
    this.#cancelTick = undefined;
    untracked(() => this.#ticks.update((count) => count + 1));
  }
}
