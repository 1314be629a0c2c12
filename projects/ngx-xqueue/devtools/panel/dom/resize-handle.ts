import { element } from './element';

const LEAST_PERCENT = 20;
const MOST_PERCENT = 100;
const FIRST_PERCENT = 55;
const PERCENT_BY_KEY: Record<string, number> = { ArrowUp: 5, ArrowDown: -5 };

/** The panel's top edge. Dragging it, or the arrow keys, set the panel's share of the window. */
export function resizeHandle(panel: HTMLElement): HTMLElement {
  const handle = element('div', {
    class: 'resize',
    role: 'separator',
    tabindex: '0',
    'aria-label': 'Height of the panel',
    'aria-valuemin': `${LEAST_PERCENT}`,
    'aria-valuemax': `${MOST_PERCENT}`,
  });
  let percent = FIRST_PERCENT;
  const resize = (wanted: number): void => {
    percent = Math.round(Math.min(MOST_PERCENT, Math.max(LEAST_PERCENT, wanted)));
    panel.style.height = `${percent}%`;
    handle.setAttribute('aria-valuenow', `${percent}`);
  };
  handle.addEventListener('keydown', (event) => {
    if (!(event.key in PERCENT_BY_KEY)) return;
    event.preventDefault();
    resize(percent + PERCENT_BY_KEY[event.key]);
  });
  handle.addEventListener('pointerdown', (event) => handle.setPointerCapture(event.pointerId));
  handle.addEventListener('pointermove', (event) => {
    if (handle.hasPointerCapture(event.pointerId)) resize(100 * (1 - event.clientY / innerHeight));
  });
  resize(percent);
  return handle;
}
