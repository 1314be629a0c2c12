import { button, element, setAttribute, setText } from './dom/element';
import { type ItemView, KeyedChildren } from './dom/keyed-children';
import type { Tab } from './views/view';

const STEP_BY_KEY: Record<string, number> = {
  ArrowUp: -1,
  ArrowLeft: -1,
  ArrowDown: 1,
  ArrowRight: 1,
  Home: -Infinity,
  End: Infinity,
};

/** The list of tabs. It is one stop for the Tab key; the arrow keys, Home and End choose in it. */
export class Sidebar {
  readonly element = element('div', {
    class: 'sidebar',
    role: 'tablist',
    tabindex: '-1',
    'aria-label': 'Queues',
    'aria-orientation': 'vertical',
  });
  readonly #children = new KeyedChildren<Tab>(
    this.element,
    (tab) => tab.key,
    () => this.#createTab(),
  );
  #tabs: readonly Tab[] = [];
  #selectedKey: unknown;

  constructor(private readonly select: (tab: Tab) => void) {
    this.element.addEventListener('keydown', (event) => this.#onKey(event));
  }

  update(tabs: readonly Tab[], selected: Tab): void {
    const isNew = selected.key !== this.#selectedKey;
    this.#tabs = tabs;
    this.#selectedKey = selected.key;
    this.#children.update(tabs);
    if (isNew) this.#selected?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }

  focus(): void {
    this.#selected?.focus();
  }

  get #selected(): HTMLElement | null {
    return this.element.querySelector('[aria-selected=true]');
  }

  #onKey(event: KeyboardEvent): void {
    if (!(event.key in STEP_BY_KEY)) return;
    event.preventDefault();
    const current = this.#tabs.findIndex((tab) => tab.key === this.#selectedKey);
    const next = Math.min(this.#tabs.length - 1, Math.max(0, current + STEP_BY_KEY[event.key]));
    this.select(this.#tabs[next]);
    this.focus();
  }

  #createTab(): ItemView<Tab> {
    let shown: Tab;
    const [title, status] = [element('b'), element('span')];
    const tabButton = button('', () => this.select(shown));
    tabButton.setAttribute('role', 'tab');
    tabButton.append(title, status);
    return {
      element: tabButton,
      update: (tab) => {
        shown = tab;
        const isSelected = tab.key === this.#selectedKey;
        setText(title, tab.title);
        setText(status, tab.status);
        setAttribute(tabButton, 'title', tab.title);
        setAttribute(tabButton, 'data-tone', tab.tone);
        tabButton.toggleAttribute('data-busy', !!tab.backlog);
        setAttribute(tabButton, 'aria-selected', `${isSelected}`);
        setAttribute(tabButton, 'tabindex', isSelected ? '0' : '-1');
      },
    };
  }
}
