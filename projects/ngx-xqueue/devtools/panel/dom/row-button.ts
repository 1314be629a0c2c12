import { button, setAttribute, setText } from './element';
import type { ItemView } from './keyed-children';

/** A button at the end of each row. */
export interface RowAction<Item> {
  readonly title: string;
  /** What the button acts on, for screen readers. */
  readonly subject: (item: Item) => string;
  /** Why it cannot act on this item, if it cannot. */
  readonly obstacle?: (item: Item) => string | undefined;
  /** With this, the first press only changes the title to it, for a second press to confirm. */
  readonly confirmation?: string;
  readonly run: (item: Item) => void;
}

/** It is updated with `undefined` once its item is gone. A disabled one stays in the Tab order. */
export function rowButton<Item>(action: RowAction<Item>): ItemView<Item | undefined> {
  const { title, subject, obstacle, confirmation, run } = action;
  let target: Item | undefined;
  let name = '';
  let isArmed = false;
  const arm = (value: boolean): void => {
    isArmed = value;
    setText(made, isArmed ? confirmation! : title);
    setAttribute(made, 'aria-label', `${made.textContent} ${name}`);
  };
  const made = button(title, ({ detail: clicks }) => {
    // The second click of a double click must neither confirm, nor reach the next row.
    if (target === undefined || clicks > 1) return;
    if (isArmed || !confirmation) run(target);
    arm(!!confirmation && !isArmed);
  });
  made.addEventListener('blur', () => arm(false));
  return {
    element: made,
    update: (item) => {
      const reason = item === undefined ? 'It is gone' : obstacle?.(item);
      target = reason ? undefined : item;
      if (item !== undefined) name = subject(item);
      setAttribute(made, 'aria-disabled', reason && 'true');
      setAttribute(made, 'title', reason);
      arm(isArmed && !reason);
    },
  };
}
