/** What a task was doing. Each state is drawn in the color of the CSS variable of its name. */
export type SpanState =
  'waiting' | 'running' | 'done' | 'retried' | 'refused' | 'failed' | 'canceled';

/** A stretch of one task's life. It has no `to` while it lasts. */
export interface Span {
  state: SpanState;
  readonly from: number;
  to?: number;
}

/** A task that is retried without end must not grow without end. */
const MAX_SPANS = 100;

/** One task's row in a timeline. */
export class TimelineRow {
  readonly spans: Span[];
  /** Text beside the row's end, to single it out. */
  note: string | undefined;

  constructor(readonly addedAt: number) {
    this.spans = [{ state: 'waiting', from: addedAt }];
  }

  get lastSpan(): Span {
    return this.spans[this.spans.length - 1];
  }

  /** Ends the current span and begins another. */
  begin(state: 'waiting' | 'running', now: number): void {
    this.lastSpan.to ??= now;
    this.spans.push({ state, from: now });
    if (this.spans.length > MAX_SPANS) this.spans.shift();
  }

  /** Ends the current attempt and colors it by how it went. A task that was waiting gets a mark. */
  end(state: SpanState, now: number): void {
    if (this.lastSpan.state === 'waiting') this.begin('running', now);
    this.lastSpan.state = state;
    this.lastSpan.to ??= now;
  }
}
