import { afterNextRender, type Injector } from '@angular/core';

/** Runs `write`, and keeps the caret with its text if that changes the focused element. */
export function keepCaret(document: Document, injector: Injector, write: () => void): void {
  const element = document.activeElement as HTMLInputElement | null;
  if (typeof element?.selectionStart !== 'number') return write();
  const { value: before, selectionStart, selectionEnd, selectionDirection } = element;
  let isSettled = false;
  const settle = (): void => {
    isSettled = true;
    element.removeEventListener('input', settle);
  };
  const restore = (): void => {
    if (isSettled || element.value === before) return;
    const [start, end] = [selectionStart, selectionEnd!].map((at) =>
      moved(at, before, element.value),
    );
    element.setSelectionRange(start, end, selectionDirection ?? undefined);
    settle();
  };
  element.addEventListener('input', settle);
  write();
  restore();
  // Signal Forms write to the element only as they render.
  const restoreLast = (): void => {
    restore();
    settle();
  };
  afterNextRender(restoreLast, { injector });
}

/** Where a position in `before` is in `after`. Within the part that has changed, it stays as it is. */
function moved(position: number, before: string, after: string): number {
  if (after.startsWith(before.slice(0, position))) return position;
  if (after.endsWith(before.slice(position))) return position + after.length - before.length;
  return Math.min(position, after.length);
}
