import type { AttemptSource } from '../../../angular/monitoring/observer';
import type { QueueRecord } from '../../recorder/queue-record';
import { drawTimeline } from '../../timeline/draw-timeline';
import { type SpanState, TimelineRow } from '../../timeline/timeline-row';
import { element } from '../dom/element';
import { formatTime } from '../format';
import { toneOf } from './describe-server';

const SHORTEST_SPAN_MS = 3000;
const LONGEST_SPAN_MS = 30_000;

const LEGEND: readonly SpanState[] = [
  'waiting',
  'running',
  'done',
  'refused',
  'retried',
  'failed',
  'canceled',
];

/** One row for each recent task of a queue. It stands still while the queue is idle. */
export class QueueTimeline {
  readonly #canvas = element('canvas', {
    role: 'img',
    'aria-label': 'A timeline with one row for each recent task',
  });
  readonly element = element(
    'div',
    {},
    this.#canvas,
    element(
      'ul',
      { class: 'legend' },
      ...LEGEND.map((state) => element('li', { 'data-tone': state }, state)),
    ),
  );

  constructor(private readonly record: QueueRecord) {}

  /** `open` are the tasks that run or wait, as far as they are to be drawn. */
  draw(open: readonly AttemptSource[]): void {
    const now = this.record.port.clock.now();
    const endOf = (row: TimelineRow): number => row.lastSpan.to ?? now;
    const all = this.#rowsWith(open);
    this.element.hidden = !all.length;
    const end = Math.max(...all.map(endOf));
    const rows = all.filter((row) => endOf(row) >= end - LONGEST_SPAN_MS);
    const from = Math.max(end - LONGEST_SPAN_MS, Math.min(...rows.map((row) => row.addedAt)));
    const toEpoch = Date.now() - now;
    drawTimeline(this.#canvas, rows, {
      from,
      to: Math.max(end, from + SHORTEST_SPAN_MS),
      now,
      origin: -toEpoch,
      labelOf: (time) => formatTime(Math.round(time + toEpoch)),
    });
  }

  #rowsWith(open: readonly AttemptSource[]): TimelineRow[] {
    const rows = new Map<AttemptSource, TimelineRow>();
    const draw = (source: AttemptSource, waitedFrom: number, startedAt?: number): TimelineRow => {
      const row = rows.get(source) ?? new TimelineRow(waitedFrom);
      if (rows.has(source)) row.begin('waiting', waitedFrom);
      if (startedAt !== undefined) row.begin('running', startedAt);
      rows.set(source, row);
      return row;
    };
    for (const outcome of this.record.outcomes) {
      const { source, endedAt } = outcome.details;
      const { duration = 0, waited } = outcome.event;
      draw(source, endedAt - duration - waited, endedAt - duration).end(toneOf(outcome), endedAt);
    }
    for (const source of open) draw(source, source.waitingSince, source.startedAt);
    return [...rows].sort(([a], [b]) => a.number - b.number).map(([, row]) => row);
  }
}
