import { DestroyRef, effect, inject, isSignal, type Signal, untracked } from '@angular/core';
import { ɵinvalid } from 'ngx-xqueue/private';
import type { Observable } from 'rxjs';

/** A reactive form or control, a Signal Forms form or field, or a signal. */
export type AutosaveSource<T> =
  | {
      readonly invalid: boolean;
      readonly pending: boolean;
      readonly valueChanges: Observable<unknown>;
      readonly statusChanges: Observable<unknown>;
      getRawValue(): T;
    }
  | Signal<T>
  | (() => { readonly value: Signal<T>; readonly valid: Signal<boolean> });

export interface Reading<T> {
  readonly value: T;
  readonly isValid: boolean;
}

/**
 * Calls `changed` when the value or validity of `source` may have changed, until the injection
 * context is destroyed. Returns a function that reads both: with `withSilent`, also a change
 * that a control made with `emitEvent: false`.
 */
export function follow<T>(
  source: AutosaveSource<T>,
  changed: () => void,
): (withSilent?: boolean) => Reading<T> {
  if (typeof source === 'function') {
    const read = (): Reading<T> =>
      isSignal(source)
        ? { value: source() as T, isValid: true }
        : { value: source().value(), isValid: source().valid() };
    effect(() => (read(), untracked(changed)));
    return () => untracked(read);
  }
  if (typeof source?.getRawValue !== 'function') {
    throw ɵinvalid('source', 'a form control, a Signal Forms field or a signal', source);
  }
  let value = source.getRawValue();
  const subscription = source.valueChanges.subscribe(() => {
    value = source.getRawValue();
    changed();
  });
  subscription.add(source.statusChanges.subscribe(changed));
  inject(DestroyRef).onDestroy(() => subscription.unsubscribe());
  return (withSilent) => {
    if (withSilent) value = source.getRawValue();
    return { value, isValid: !source.invalid && !source.pending };
  };
}
