import type { ɵSpanState } from 'ngx-xqueue/devtools/private';
import { formatNumber } from '../format';
import { button, element, setAttribute, setText } from './element';
import { type ItemView, KeyedChildren } from './keyed-children';

export interface Column<Item> {
  readonly title: string;
  /** The class of its cells. */
  readonly kind?: 'number' | 'label';
  readonly text: (item: Item) => string;
  /** Colors the text. */
  readonly tone?: (item: Item) => ɵSpanState | undefined;
}

/** A button at the end of each row. */
export interface RowAction<Item> {
  readonly title: string;
  /** What the button acts on, for screen readers. */
  readonly subject: (item: Item) => string;
  readonly run: (item: Item) => void;
}

export interface TableOptions<Item> {
  readonly name: string;
  /** Tells the rows apart between refreshes. Default: the item itself. */
  readonly keyOf?: (item: Item) => unknown;
  readonly columns: readonly Column<Item>[];
  readonly action?: RowAction<Item>;
}

/** More rows than this would slow the page down, and nobody reads them. */
export const MAX_ROWS = 50;

/** A table of the first `MAX_ROWS` items, with a note on how many more there are. */
export class Table<Item> {
  readonly element: HTMLElement;
  readonly #table: HTMLTableElement;
  readonly #note = element('p', { class: 'note' });
  readonly #rows: KeyedChildren<Item>;

  constructor(private readonly options: TableOptions<Item>) {
    const { name, columns, action, keyOf = (item) => item } = options;
    const titles = columns.map(({ title, kind = '' }) => element('th', { class: kind }, title));
    const head = element('tr', {}, ...titles, ...(action ? [element('td')] : []));
    const body = element('tbody');
    this.#table = element('table', { 'aria-label': name }, element('thead', {}, head), body);
    this.element = element('div', { class: 'table', tabindex: '-1' }, this.#table, this.#note);
    this.#rows = new KeyedChildren(body, keyOf, () => this.#createRow());
  }

  update(items: readonly Item[], whenEmpty = ''): void {
    this.#rows.update(items.slice(0, MAX_ROWS));
    this.#table.hidden = !items.length;
    const more = items.length - MAX_ROWS;
    if (more > 0) setText(this.#note, `And ${formatNumber(more)} more.`);
    else setText(this.#note, items.length ? '' : whenEmpty);
  }

  #createRow(): ItemView<Item> {
    const { columns, action } = this.options;
    let shown: Item;
    const cells = columns.map(({ kind = '' }) => element('td', { class: kind }));
    const row = element('tr', {}, ...cells);
    const actionButton = action && button(action.title, () => action.run(shown));
    if (actionButton) row.append(element('td', { class: 'action' }, actionButton));
    return {
      element: row,
      update: (item) => {
        shown = item;
        columns.forEach(({ kind, text, tone }, index) => {
          setText(cells[index], text(item));
          // A long label is cut short, and shows whole on hover.
          if (kind === 'label') setAttribute(cells[index], 'title', text(item));
          setAttribute(cells[index], 'data-tone', tone?.(item));
        });
        if (actionButton)
          setAttribute(actionButton, 'aria-label', `${action.title} ${action.subject(item)}`);
      },
    };
  }
}
