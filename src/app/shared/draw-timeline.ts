import type { Trace } from './trace';

const AXIS = 18;
const THICKEST_ROW = 12;
const SHORTEST_BAR = 4;

/** Draws one row a task, with a line every `window` ms. Returns whether any task is still going. */
export function drawTimeline(
  canvas: HTMLCanvasElement,
  trace: Trace,
  leastSpan: number,
  window: number,
): boolean {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext('2d')!;
  context.scale(devicePixelRatio, devicePixelRatio);
  const style = getComputedStyle(canvas);
  const color = (name: string): string => style.getPropertyValue(`--${name}`);

  const { rows, now } = trace;
  const ends = rows.map(({ spans }) => spans.at(-1)!.to);
  const span = ends.reduce((most: number, end) => Math.max(most, end ?? now), leastSpan);
  const x = (time: number): number => (time / span) * (width - SHORTEST_BAR);
  const step = Math.min(THICKEST_ROW, (height - AXIS) / rows.length);

  for (const state of ['waiting', 'canceled', 'running', 'done', 'retried', 'refused']) {
    context.fillStyle = color(state);
    const least = state === 'waiting' ? 0 : SHORTEST_BAR;
    rows.forEach(({ spans }, i) => {
      for (const { from, to = now } of spans.filter((span) => span.state === state)) {
        context.fillRect(
          x(from),
          i * step,
          Math.max(least, x(to - from)),
          step > 5 ? step - 1 : step + 0.75,
        );
      }
    });
  }

  context.font = '11px system-ui, sans-serif';
  const labelEvery = Math.ceil(40 / x(window));
  for (let i = 0; i * window <= span; i++) {
    context.fillStyle = color('line');
    context.fillRect(x(i * window), 0, 1, height - AXIS + 4);
    context.fillStyle = color('muted');
    if (i % labelEvery === 0 && x(i * window) < width - 24)
      context.fillText(`${(i * window) / 1000} s`, x(i * window), height - 2);
  }
  return ends.includes(undefined);
}
