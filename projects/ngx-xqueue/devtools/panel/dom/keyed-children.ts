/** The element that shows one item. */
export interface ItemView<Item> {
  readonly element: HTMLElement;
  update(item: Item): void;
}

/** Keeps one child for each item, and reuses it, so that focus and clicks survive a refresh. */
export class KeyedChildren<Item> {
  readonly #views = new Map<unknown, ItemView<Item>>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly keyOf: (item: Item) => unknown,
    private readonly createView: () => ItemView<Item>,
  ) {}

  update(items: readonly Item[]): void {
    const focused = this.parent.querySelector<HTMLElement>(':focus');
    const keys = new Set(items.map(this.keyOf));
    for (const [key, view] of this.#views) {
      if (keys.has(key)) continue;
      view.element.remove();
      this.#views.delete(key);
    }
    let expected = this.parent.firstElementChild;
    for (const item of items) {
      const view = this.#views.get(this.keyOf(item)) ?? this.createView();
      this.#views.set(this.keyOf(item), view);
      view.update(item);
      if (view.element === expected) expected = expected.nextElementSibling;
      else this.parent.insertBefore(view.element, expected);
    }
    if (focused && !focused.matches(':focus')) this.#restoreFocus(focused);
  }

  /** Moving or removing an element drops its focus, which would send a keyboard user back to the app. */
  #restoreFocus(focused: HTMLElement): void {
    const target = focused.isConnected ? focused : this.parent.closest<HTMLElement>('[tabindex]');
    target?.focus({ preventScroll: true });
  }
}
