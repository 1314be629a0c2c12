import { DestroyRef, inject } from '@angular/core';

/** Listens until the injection context is destroyed. */
export function listen(
  target: EventTarget | null | undefined,
  type: string,
  listener: (event: Event) => void,
): void {
  target?.addEventListener(type, listener);
  inject(DestroyRef).onDestroy(() => target?.removeEventListener(type, listener));
}
