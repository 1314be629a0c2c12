import { element } from './element';

/**
 * Gives the page as much room at its end as the panel covers, and has the browser scroll a focused
 * control clear of the panel. It adds nothing to the app's own layout.
 */
export class PageRoom {
  /** It has to be outside the panel, which is fixed. */
  readonly element = element('div', { class: 'room' });
  #ownPadding: string | undefined;

  /** Call it again when the panel or the page may have changed its height. */
  make(height: number): void {
    const { body, documentElement: root } = document;
    const { top, bottom } = body.getBoundingClientRect();
    const pageEnd = scrollY + Math.max(bottom, top + body.scrollHeight);
    this.element.style.top = `${Math.floor(pageEnd)}px`;
    this.element.style.height = `${height}px`;
    this.element.hidden = false;
    this.#ownPadding ??= root.style.scrollPaddingBottom;
    root.style.scrollPaddingBottom = `${height}px`;
  }

  giveBack(): void {
    if (this.#ownPadding === undefined) return;
    this.element.hidden = true;
    document.documentElement.style.scrollPaddingBottom = this.#ownPadding;
    this.#ownPadding = undefined;
  }
}
