import { signal } from '@angular/core';

export type State = 'waiting' | 'running' | 'done' | 'retried' | 'refused' | 'canceled';

/** A stretch of one task's life. It has no `to` while it lasts. */
export interface Span {
  state: State;
  readonly from: number;
  to?: number;
}

/** One task's row in a timeline. */
export class Row {
  readonly spans: Span[] = [];

  constructor(private readonly trace: Trace) {
    this.begin('waiting');
  }

  begin(state: 'waiting' | 'running'): void {
    this.#close();
    this.spans.push({ state, from: this.trace.now });
  }

  /** Colors the last attempt by how it went. A task that was waiting gets a mark. */
  mark(state: State): void {
    if (this.spans.at(-1)!.state === 'waiting') this.begin('running');
    this.spans.at(-1)!.state = state;
    this.#close();
  }

  #close(): void {
    const last = this.spans.at(-1);
    if (last) last.to ??= this.trace.now;
    this.trace.version.update((version) => version + 1);
  }
}

/** What a timeline draws. Time counts from when it was made. */
export class Trace {
  readonly rows: Row[] = [];
  readonly version = signal(0);
  readonly #startedAt = performance.now();

  get now(): number {
    return performance.now() - this.#startedAt;
  }

  addRow(): Row {
    const row = new Row(this);
    this.rows.push(row);
    return row;
  }
}
