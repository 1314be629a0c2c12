import { ɵadoptStyles, type ɵPanel, type ɵRecorder } from 'ngx-xqueue/devtools/private';
import { button, element, setAttribute } from './dom/element';
import { resizeHandle } from './dom/resize-handle';
import { PANEL_STYLES } from './panel-styles';
import { Sidebar } from './sidebar';
import { listTabs } from './tabs';
import type { Tab, View } from './views/view';

const REFRESH_MS = 200;

/**
 * Builds the panel from plain DOM, so that it takes no part in the app's change detection. It
 * reads the queues on a timer, and so costs the same however fast they change.
 */
export function createPanel(
  root: ShadowRoot,
  recorder: ɵRecorder,
  requestClose: () => void,
): ɵPanel {
  ɵadoptStyles(root, PANEL_STYLES);
  return new DevtoolsPanel(recorder, requestClose);
}

class DevtoolsPanel implements ɵPanel {
  readonly element = element('section', { class: 'panel', 'aria-label': 'ngx-xqueue devtools' });
  readonly #content = element('div', { class: 'content', role: 'tabpanel', tabindex: '0' });
  readonly #sidebar = new Sidebar((tab) => {
    this.#chosenKey = tab.key;
    this.#refresh();
  });
  /** The tab that the user chose. Until then, the first that has had work in it is shown. */
  #chosenKey: unknown;
  #shown: { readonly key: unknown; readonly view: View } | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly recorder: ɵRecorder,
    requestClose: () => void,
  ) {
    const title = [element('b', {}, 'ngx-xqueue'), element('span', {}, 'devtools')];
    this.element.append(
      resizeHandle(this.element),
      element('div', { class: 'title' }, ...title, button('Close', requestClose)),
      this.#sidebar.element,
      this.#content,
    );
    // What a button or the filter did shows at once.
    this.#content.addEventListener('click', () => this.#refresh());
    this.#content.addEventListener('input', () => this.#refresh());
    this.element.addEventListener('keydown', (event) => {
      // Typing in the panel must not set off the app's shortcuts.
      event.stopPropagation();
      if (event.key === 'Escape') requestClose();
    });
  }

  open(): void {
    this.#refresh();
    this.#timer = setInterval(() => this.#refresh(), REFRESH_MS);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#shown = undefined;
    this.#content.replaceChildren();
  }

  focus(): void {
    this.#sidebar.focus();
  }

  #refresh(): void {
    const tabs = listTabs(this.recorder, this.#chosenKey);
    const chosen = tabs.find((tab) => tab.key === this.#chosenKey);
    const selected = chosen ?? tabs.find((tab) => tab.tone) ?? tabs[0];
    this.#sidebar.update(tabs, selected);
    this.#show(selected).refresh();
  }

  #show(tab: Tab): View {
    if (this.#shown && this.#shown.key === tab.key) return this.#shown.view;
    const view = tab.createView();
    this.#shown = { key: tab.key, view };
    this.#content.replaceChildren(view.element);
    setAttribute(this.#content, 'aria-label', tab.title);
    return view;
  }
}
