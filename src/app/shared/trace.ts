import { signal } from '@angular/core';
// eslint-disable-next-line no-restricted-imports -- the demo draws with the devtools' own timeline
import { ɵdrawTimeline, type ɵSpanState, ɵTimelineRow } from 'ngx-xqueue/devtools/private';

/** Records one task in a timeline. */
export interface Row {
  begin(state: 'waiting' | 'running'): void;
  /** Colors the last attempt by how it went. */
  mark(state: ɵSpanState): void;
}

/** What a timeline draws. Time counts from when it was made. */
export class Trace {
  readonly rows: ɵTimelineRow[] = [];
  readonly version = signal(0);
  readonly #startedAt = performance.now();

  /** Whether a task still waits or runs. */
  get isLive(): boolean {
    return this.rows.some((row) => row.lastSpan.to === undefined);
  }

  get #now(): number {
    return performance.now() - this.#startedAt;
  }

  addRow(note?: string): Row {
    const row = new ɵTimelineRow(this.#now);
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
    const to = this.rows.reduce((end, row) => Math.max(end, row.lastSpan.to ?? now), leastSpan);
    const labelOf = (time: number): string => `${time / 1000} s`;
    ɵdrawTimeline(canvas, this.rows, { from: 0, to, now, origin: 0, labelOf });
  }

  #changed(): void {
    this.version.update((version) => version + 1);
  }
}
