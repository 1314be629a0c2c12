import { DOCUMENT, inject, Injectable } from '@angular/core';
import { listen } from '../../angular/listen';
import { PAGE } from '../../angular/page-token';

/** Text that an input method shows in an element. Angular keeps it from the form until it is confirmed. */
@Injectable({ providedIn: 'root' })
export class Composition {
  readonly #page = inject(PAGE);
  #element: EventTarget | null = null;

  constructor() {
    const document = inject(DOCUMENT);
    listen(document, 'compositionstart', (event) => this.#follow(event.composedPath()[0]));
    listen(document, 'compositionend', () => this.#follow(null));
  }

  /** Has the element's form take the text. The user can go on composing. */
  commit(): void {
    const element = this.#element;
    this.#follow(null);
    element?.dispatchEvent(new CompositionEvent('compositionend'));
  }

  #follow(element: EventTarget | null): void {
    this.#element = element;
    this.#page.setHasWork(this, !!element);
  }
}
