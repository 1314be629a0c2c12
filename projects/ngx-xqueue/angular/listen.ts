import { DestroyRef, inject } from '@angular/core';
import { listenTo } from '../browser/listen-to';

/** Listens until the injection context is destroyed. */
export function listen(
  target: EventTarget | null | undefined,
  type: string,
  listener: (event: Event) => void,
): void {
  inject(DestroyRef).onDestroy(listenTo(target, type, listener));
}
