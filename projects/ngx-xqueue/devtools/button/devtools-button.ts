import type { Recorder } from '../recorder/recorder';
import { adoptStyles } from './adopt-styles';
import { BUTTON_STYLES } from './button-styles';

/** What the button asks of the panel. */
export interface Panel {
  readonly element: HTMLElement;
  /** Starts refreshing. */
  open(): void;
  /** Stops refreshing. */
  close(): void;
  focus(): void;
}

/** What the panel's lazily loaded file exports. */
export interface PanelModule {
  createPanel(root: ShadowRoot, recorder: Recorder, requestClose: () => void): Panel;
}

const OPEN_KEY = 'ngx-xqueue-devtools-open';

/** The button in the page's corner. It loads the panel on first use, and opens and closes it. */
export class DevtoolsButton {
  readonly #host = document.createElement('ngx-xqueue-devtools');
  readonly #root = this.#host.attachShadow({ mode: 'open' });
  readonly #theme = document.createElement('div');
  readonly #button = document.createElement('button');
  #panel: Panel | undefined;

  constructor(
    private readonly recorder: Recorder,
    private readonly loadPanel: () => Promise<PanelModule>,
    position: string,
  ) {
    adoptStyles(this.#root, BUTTON_STYLES);
    this.#button.className = 'open';
    this.#button.textContent = 'Queues';
    this.#button.title = 'Open the ngx-xqueue devtools';
    this.#button.dataset['position'] = position;
    this.#button.addEventListener('click', () => this.#open({ takeFocus: true }));
    this.#theme.className = 'theme';
    this.#theme.append(this.#button);
    this.#root.append(this.#theme);
    // Beside the body, which an app may use as its root element, hydrate, or lay out as a grid.
    document.documentElement.append(this.#host);
    if (wasOpen()) void this.#open({ takeFocus: false });
  }

  destroy(): void {
    this.#panel?.close();
    this.#host.remove();
  }

  async #open({ takeFocus }: { takeFocus: boolean }): Promise<void> {
    let module: PanelModule;
    try {
      module = await this.loadPanel();
    } catch (error) {
      this.#button.textContent = 'Queues: the panel did not load';
      console.error('ngx-xqueue: the devtools panel did not load. Reload the page.', error);
      return;
    }
    if (!this.#host.isConnected || this.#button.hidden) return;
    this.#panel ??= module.createPanel(this.#root, this.recorder, () => this.#close());
    this.#theme.append(this.#panel.element);
    this.#button.hidden = true;
    this.#panel.open();
    if (takeFocus) this.#panel.focus();
    rememberOpen(true);
  }

  #close(): void {
    this.#panel?.close();
    this.#panel?.element.remove();
    this.#button.hidden = false;
    this.#button.focus();
    rememberOpen(false);
  }
}

function wasOpen(): boolean {
  try {
    return sessionStorage.getItem(OPEN_KEY) !== null;
  } catch {
    return false;
  }
}

/** Keeps the panel open through the reload that follows each edit. */
function rememberOpen(isOpen: boolean): void {
  try {
    if (isOpen) sessionStorage.setItem(OPEN_KEY, '');
    else sessionStorage.removeItem(OPEN_KEY);
  } catch {
    // Where storage is blocked, the panel starts closed.
  }
}
