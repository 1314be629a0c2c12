import { DestroyRef, DOCUMENT, inject } from '@angular/core';
import { noop } from '../../util/reporting';

type Box = HTMLInputElement | HTMLTextAreaElement;

/** What is known of a box in which the user has changed the form. */
interface Use {
  readonly paths: Set<string>;
  /** Whether the browser's history has text of an earlier record's for it. */
  hasPast: boolean;
  /** If so: what it held when it was first changed in the present record. */
  floor?: string;
  /** What it held before the last input. */
  before?: string;
}

/**
 * Knows which field the user is in, by where they were when it changed. It also keeps undo from
 * carrying one record's text into the next. Needs an injection context.
 */
export class Typing {
  /** Called when the user has left a box or is done with an input, after the form's own listeners. */
  onEvent: () => void = noop;
  readonly #document = inject(DOCUMENT);
  readonly #uses = new Map<Box, Use>();

  constructor() {
    const listen = (type: string, listener: (event: Event) => void, capture = false): void => {
      this.#document.addEventListener(type, listener, capture);
      inject(DestroyRef).onDestroy(() =>
        this.#document.removeEventListener(type, listener, capture),
      );
    };
    listen('beforeinput', () => this.#uses.forEach((use, box) => (use.before = box.value)), true);
    listen('input', (event) => this.#guardUndo(event as InputEvent), true);
    for (const type of ['input', 'change', 'focusout']) listen(type, () => this.onEvent());
  }

  /** The fields at these paths have just changed. */
  noteEdit(paths: readonly string[][]): void {
    const box = this.#focused();
    if (!box) return;
    const use = this.#uses.get(box) ?? { paths: new Set(), hasPast: false };
    for (const path of paths) use.paths.add(JSON.stringify(path));
    this.#uses.set(box, use);
  }

  isIn(path: readonly string[]): boolean {
    return !!this.#uses.get(this.#focused()!)?.paths.has(JSON.stringify(path));
  }

  /** The form shows another record, or another user's. */
  leaveRecord(): void {
    for (const box of this.#uses.keys()) {
      if (box.isConnected) this.#uses.set(box, { paths: new Set(), hasPast: true });
      else this.#uses.delete(box);
    }
  }

  #guardUndo(event: InputEvent): void {
    const box = event.composedPath()[0] as Box;
    const use = this.#uses.get(box);
    if (!use?.hasPast || use.before === undefined) return;
    if (!event.inputType?.startsWith('history')) {
      use.floor ??= use.before;
      return;
    }
    const isOwn =
      use.floor !== undefined && (event.inputType === 'historyRedo' || use.before !== use.floor);
    if (isOwn) return;
    event.stopImmediatePropagation();
    box.value = use.before;
    use.floor = undefined;
  }

  #focused(): Box | undefined {
    let element = this.#document.activeElement;
    while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
    const isBox = element?.matches('input, textarea, [contenteditable]');
    return isBox ? (element as Box) : undefined;
  }
}
