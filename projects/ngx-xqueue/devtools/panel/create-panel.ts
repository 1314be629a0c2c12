import { adoptStyles } from '../button/adopt-styles';
import type { Panel } from '../button/devtools-button';
import type { Recorder } from '../recorder/recorder';
import { button, element, setAttribute, setText } from './dom/element';
import { PageRoom } from './dom/page-room';
import { resizeHandle } from './dom/resize-handle';
import { formatNumber } from './format';
import { PANEL_STYLES } from './panel-styles';
import { Sidebar } from './sidebar';
import { listTabs } from './tabs';
import type { Tab, View } from './views/view';

const REFRESH_MS = 200;

/**
 * Builds the panel from plain DOM, so that it takes no part in the app's change detection. It
 * reads the queues on a timer, and so costs the same however fast they change.
 */
export function createPanel(root: ShadowRoot, recorder: Recorder, requestClose: () => void): Panel {
  adoptStyles(root, PANEL_STYLES);
  const room = new PageRoom();
  root.append(room.element);
  return new DevtoolsPanel(recorder, room, requestClose);
}

class DevtoolsPanel implements Panel {
  readonly element = element('section', { class: 'panel', 'aria-label': 'ngx-xqueue devtools' });
  readonly #content = element('div', { class: 'content', role: 'tabpanel', tabindex: '0' });
  readonly #sidebar = new Sidebar((tab) => this.#choose(tab));
  /** Leads to the tab with the most waiting, while another is shown. */
  readonly #toBusiest = button('', () => {
    this.#choose(this.#busiest!);
    this.focus();
  });
  #busiest: Tab | undefined;
  /** The tab that the user chose or worked in. Until then, the panel follows the work. */
  #chosenKey: unknown;
  #shown: { readonly key: unknown; readonly view: View } | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly recorder: Recorder,
    private readonly room: PageRoom,
    requestClose: () => void,
  ) {
    const title = [element('b', {}, 'ngx-xqueue'), element('span', {}, 'devtools')];
    this.#toBusiest.className = 'busiest';
    this.element.append(
      resizeHandle(this.element),
      element('div', { class: 'title' }, ...title, this.#toBusiest, button('Close', requestClose)),
      this.#sidebar.element,
      this.#content,
    );
    // What a button or the filter did shows at once.
    this.#content.addEventListener('click', () => this.#choose(this.#shown!));
    this.#content.addEventListener('input', () => this.#choose(this.#shown!));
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
    this.room.giveBack();
    this.#shown = undefined;
    this.#content.replaceChildren();
  }

  focus(): void {
    this.#sidebar.focus();
  }

  #choose({ key }: Pick<Tab, 'key'>): void {
    this.#chosenKey = key;
    this.#refresh();
  }

  #refresh(): void {
    const tabs = listTabs(this.recorder, this.#chosenKey);
    const busiest = tabs.reduce((a, b) => ((b.backlog ?? 0) > (a.backlog ?? 0) ? b : a));
    const selected = tabs.find(({ key }) => key === this.#chosenKey) ?? this.#follow(tabs, busiest);
    this.room.make(this.element.offsetHeight);
    this.#busiest = busiest;
    this.#toBusiest.hidden = !busiest.backlog || busiest === selected;
    setText(this.#toBusiest, `${formatNumber(busiest.backlog ?? 0)} waiting in ${busiest.title}`);
    this.#sidebar.update(tabs, selected);
    this.#show(selected).refresh();
  }

  /** Stays with a tab while it has a backlog, or while the user is in it. */
  #follow(tabs: readonly Tab[], busiest: Tab): Tab {
    const shown = tabs.find(({ key }) => key === this.#shown?.key);
    const isInUse = this.#content.matches(':focus-within, :has([data-held])');
    if (shown && (shown.backlog || isInUse)) return shown;
    if (busiest.backlog) return busiest;
    const running = tabs.filter(({ tone }) => tone === 'running');
    const used = running.length ? running : tabs.filter(({ tone }) => tone);
    return used.find((tab) => tab === shown) ?? used[0] ?? tabs[0];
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
