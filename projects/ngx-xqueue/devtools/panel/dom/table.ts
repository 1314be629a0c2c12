import type { SpanState } from '../../timeline/timeline-row';
import { formatNumber } from '../format';
import { element, setAttribute, setText } from './element';
import { type ItemView, KeyedChildren } from './keyed-children';
import { PointerHold } from './pointer-hold';
import { type RowAction, rowButton } from './row-button';

export interface Column<Item> {
  readonly title: string;
  /** The class of its cells. */
  readonly kind?: 'number' | 'label';
  readonly text: (item: Item) => string;
  /** Colors the text. */
  readonly tone?: (item: Item) => SpanState | undefined;
  /** Its text in a row that is kept only for the pointer's sake. A label stays, and the rest is empty. */
  readonly whenGone?: string;
}

export interface TableOptions<Item> {
  readonly name: string;
  /** Tells the rows apart between refreshes. Default: the item itself. */
  readonly keyOf?: (item: Item) => unknown;
  readonly columns: readonly Column<Item>[];
  readonly actions?: readonly RowAction<Item>[];
}

/** A row has no item once that is gone. */
interface Row<Item> {
  readonly key: unknown;
  readonly item: Item | undefined;
}

/** More rows than this would slow the page down, and nobody reads them. */
export const MAX_ROWS = 50;

/**
 * A table of the first `MAX_ROWS` items, with a note on how many more there are. If it has buttons,
 * its rows stay put while the pointer is on it.
 */
export class Table<Item> {
  readonly element: HTMLElement;
  readonly #table: HTMLTableElement;
  readonly #note = element('p', { class: 'note' });
  readonly #children: KeyedChildren<Row<Item>>;
  readonly #hold: PointerHold | undefined;
  #rows: readonly Row<Item>[] = [];

  constructor(private readonly options: TableOptions<Item>) {
    const { name, columns, actions } = options;
    const titles = columns.map(({ title, kind = '' }) => element('th', { class: kind }, title));
    const head = element('tr', {}, ...titles, ...(actions ? [element('td')] : []));
    const body = element('tbody');
    this.#table = element('table', { 'aria-label': name }, element('thead', {}, head), body);
    this.element = element('div', { class: 'table', tabindex: '-1' }, this.#table, this.#note);
    this.#children = new KeyedChildren(
      body,
      ({ key }) => key,
      () => this.#createRow(),
    );
    this.#hold = actions && new PointerHold(this.element);
  }

  /** Call it after all that is above the table has been updated. */
  update(items: readonly Item[], whenEmpty = ''): void {
    this.#rows = this.#rowsOf(items).slice(0, MAX_ROWS);
    this.#children.update(this.#rows);
    this.#table.hidden = !this.#rows.length;
    const more = items.length - this.#rows.filter(({ item }) => item !== undefined).length;
    if (more > 0) setText(this.#note, `And ${formatNumber(more)} more.`);
    else setText(this.#note, items.length ? '' : whenEmpty);
    this.#hold?.steady();
  }

  #rowsOf(items: readonly Item[]): Row<Item>[] {
    const { keyOf = (item) => item } = this.options;
    const rowOf = (item: Item): Row<Item> => ({ key: keyOf(item), item });
    if (!this.#hold?.isHeld) return items.slice(0, MAX_ROWS).map(rowOf);
    // A map keeps a key in its first place.
    const byKey = new Map<unknown, Item | undefined>(this.#rows.map(({ key }) => [key, undefined]));
    for (const item of items) {
      if (byKey.size < MAX_ROWS || byKey.has(keyOf(item))) byKey.set(keyOf(item), item);
    }
    return [...byKey].map(([key, item]) => ({ key, item }));
  }

  #createRow(): ItemView<Row<Item>> {
    const { columns, actions = [] } = this.options;
    const cells = columns.map(({ title, kind = '' }) =>
      element('td', { class: kind, 'data-title': title }),
    );
    const buttons = actions.map(rowButton);
    const row = element('tr', {}, ...cells);
    if (buttons.length) {
      row.append(element('td', { class: 'action' }, ...buttons.map((each) => each.element)));
    }
    return {
      element: row,
      update: ({ item }) => {
        columns.forEach(({ kind, text, tone, whenGone = '' }, index) => {
          if (item !== undefined) setText(cells[index], text(item));
          else if (kind !== 'label') setText(cells[index], whenGone);
          setAttribute(cells[index], 'data-tone', item === undefined ? 'canceled' : tone?.(item));
        });
        for (const each of buttons) each.update(item);
      },
    };
  }
}
