import { Directive, ElementRef, inject } from '@angular/core';

/** Makes a double click count once. By its second click, another control may be under the pointer. */
@Directive()
export class SingleClicks {
  constructor() {
    const host = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;
    host.addEventListener('click', dropRepeat, { capture: true });
  }
}

function dropRepeat(click: MouseEvent): void {
  if (click.detail < 2) return;
  click.preventDefault();
  click.stopPropagation();
}
