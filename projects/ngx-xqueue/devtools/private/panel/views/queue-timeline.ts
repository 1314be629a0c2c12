import {
  ɵdrawTimeline,
  type ɵQueueRecord,
  type ɵSpanState,
  type ɵTimelineRow,
} from 'ngx-xqueue/devtools/private';
import { element } from '../dom/element';
import { formatTime } from '../format';

const SHORTEST_SPAN_MS = 3000;
const LONGEST_SPAN_MS = 30_000;

const LEGEND: readonly ɵSpanState[] = [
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

  constructor(private readonly record: ɵQueueRecord) {}

  /** `upcoming` are the rows of tasks that have not started, which the record does not list. */
  draw(upcoming: readonly ɵTimelineRow[]): void {
    const now = this.record.port.clock.now();
    const endOf = (row: ɵTimelineRow): number => row.lastSpan.to ?? now;
    const all = [...this.record.rows, ...upcoming];
    this.element.hidden = !all.length;
    const end = Math.max(...all.map(endOf));
    const rows = all.filter((row) => endOf(row) >= end - LONGEST_SPAN_MS);
    const from = Math.max(end - LONGEST_SPAN_MS, Math.min(...rows.map((row) => row.addedAt)));
    const toEpoch = Date.now() - now;
    ɵdrawTimeline(this.#canvas, rows, {
      from,
      to: Math.max(end, from + SHORTEST_SPAN_MS),
      now,
      origin: -toEpoch,
      labelOf: (time) => formatTime(Math.round(time + toEpoch)),
    });
  }
}
