import { signal } from '@angular/core';
import { drawTimeline } from '../../../projects/ngx-xqueue/devtools/timeline/draw-timeline';
import {
  type SpanState,
  TimelineRow,
} from '../../../projects/ngx-xqueue/devtools/timeline/timeline-row';

/** Records one task in a timeline. */
export interface Row {
  begin(state: 'waiting' | 'running'): void;
  /** Colors the last attempt by how it went. */
  mark(state: SpanState): void;
}

/** What a timeline draws. Time counts from when it was made. */
export class Trace {
  readonly rows: TimelineRow[] = [];
  readonly version = signal(0);
  readonly #startedAt = performance.now();

  /** Whether a task still waits or runs. */
  get isLive(): boolean {
    return this.rows.some((row) => row.lastSpan.to === undefined);
  }

  /** When its last row has ended, or now. */
  get end(): number {
    const now = this.#now;
    return this.rows.reduce((end, row) => Math.max(end, row.lastSpan.to ?? now), 0);
  }

  get #now(): number {
    return performance.now() - this.#startedAt;
  }

  addRow(note?: string): Row {
    const row = new TimelineRow(this.#now);
    row.note = note;
    this.rows.push(row);
    this.#changed();
    return {
      begin: (state) => {
        row.begin(state, this.#now);
        this.#changed();
      },
      mark: (state) => {
        row.end(state, this.#now);
        this.#changed();
      },
    };
  }

  /** Shows all the rows, and at least `leastSpan` milliseconds. */
  draw(canvas: HTMLCanvasElement, leastSpan: number): void {
    const now = this.#now;
    const to = Math.max(this.end, leastSpan);
    const labelOf = (time: number): string => `${time / 1000} s`;
    drawTimeline(canvas, this.rows, { from: 0, to, now, origin: 0, labelOf });
  }

  #changed(): void {
    this.version.update((version) => version + 1);
  }
}
