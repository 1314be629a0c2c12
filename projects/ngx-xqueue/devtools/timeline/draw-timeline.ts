import type { SpanState, TimelineRow } from './timeline-row';

/** The stretch of time that a timeline shows, in milliseconds on the clock of its rows. */
export interface TimeAxis {
  readonly from: number;
  readonly to: number;
  /** Where the spans that still last end. */
  readonly now: number;
  /** A time on which a grid line falls. The others are whole seconds from it. */
  readonly origin: number;
  readonly labelOf: (time: number) => string;
}

const AXIS_HEIGHT = 18;
const THICKEST_ROW = 12;
const SHORTEST_BAR = 4;
const LABEL_GAP = 16;
const GRID_SECONDS = [1, 2, 5, 10, 30, 60];

/** Later states are painted over earlier ones, so that a thin red bar is never hidden. */
const PAINT_ORDER: readonly SpanState[] = [
  'waiting',
  'canceled',
  'running',
  'done',
  'retried',
  'failed',
  'refused',
];

/**
 * Draws one row for each task. The colors come from the canvas's CSS variables: one for each
 * `SpanState`, `--line` for the grid, `--muted` for its labels and `--text` for notes.
 */
export function drawTimeline(
  canvas: HTMLCanvasElement,
  rows: readonly TimelineRow[],
  axis: TimeAxis,
): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (width <= SHORTEST_BAR) return;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext('2d')!;
  context.scale(devicePixelRatio, devicePixelRatio);
  const style = getComputedStyle(canvas);
  const colorOf = (name: string): string => style.getPropertyValue(`--${name}`);
  const pixelsPerMs = (width - SHORTEST_BAR) / (axis.to - axis.from);
  const xOf = (time: number): number => (time - axis.from) * pixelsPerMs;

  const rowHeight = Math.min(THICKEST_ROW, (height - AXIS_HEIGHT) / rows.length);
  // Thick rows get a gap between them. Thin rows overlap, or antialiasing would fade them.
  const barHeight = rowHeight > 5 ? rowHeight - 1 : rowHeight + 0.75;
  for (const state of PAINT_ORDER) {
    context.fillStyle = colorOf(state);
    const shortest = state === 'waiting' ? 0 : SHORTEST_BAR;
    rows.forEach(({ spans }, index) => {
      for (const span of spans) {
        if (span.state !== state) continue;
        const length = ((span.to ?? axis.now) - span.from) * pixelsPerMs;
        context.fillRect(xOf(span.from), index * rowHeight, Math.max(shortest, length), barHeight);
      }
    });
  }

  context.font = '11px system-ui, sans-serif';
  const labelWidth = context.measureText(axis.labelOf(axis.origin)).width + LABEL_GAP;
  const step = gridStep(labelWidth / pixelsPerMs);
  const firstLine = axis.origin + Math.ceil((axis.from - axis.origin) / step) * step;
  for (let time = firstLine; time <= axis.to; time += step) {
    context.fillStyle = colorOf('line');
    context.fillRect(xOf(time), 0, 1, height - AXIS_HEIGHT + 4);
    context.fillStyle = colorOf('muted');
    if (xOf(time) + labelWidth <= width)
      context.fillText(axis.labelOf(time), xOf(time), height - 2);
  }

  context.fillStyle = colorOf('text');
  rows.forEach(({ note, lastSpan }, index) => {
    const end = xOf(lastSpan.to ?? axis.now) + SHORTEST_BAR;
    if (note) context.fillText(`◂ ${note}`, end + 2, index * rowHeight + barHeight);
  });
}

/** The smallest round step that is at least this many milliseconds. */
function gridStep(least: number): number {
  const seconds = GRID_SECONDS.find((step) => step * 1000 >= least);
  return seconds ? seconds * 1000 : Math.ceil(least / 60_000) * 60_000;
}
