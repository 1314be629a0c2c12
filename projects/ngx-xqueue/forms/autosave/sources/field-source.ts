import { effect, type Signal, untracked, type WritableSignal } from '@angular/core';
import type { Reading, Source, SourceListener, Validity } from './source';

/** The part of Signal Forms' `FieldTree` that autosave uses. */
export type Field<T = unknown> = () => {
  readonly value: WritableSignal<T>;
  readonly valid: Signal<boolean>;
  readonly invalid?: Signal<boolean>;
  readonly pending?: Signal<boolean>;
  readonly disabled?: Signal<boolean>;
  readonly hidden?: Signal<boolean>;
  readonly readonly?: Signal<boolean>;
  readonly controlValue?: Signal<T>;
};

/** Follows a Signal Forms form or field. Needs an injection context. */
export class FieldSource<T> implements Source<T> {
  readonly #root: Field<T>;
  #lastValidity: Validity = 'valid';
  #finalValue: { readonly value: T } | undefined;

  constructor(root: Field<T>, listener: SourceListener) {
    this.#root = root;
    effect(() => {
      this.read();
      untracked(() => listener.changed());
    });
  }

  read(): Reading<T> {
    const state = this.#root();
    // Angular does not validate such a form, which makes its value no better than it was.
    const isUnchecked = state.disabled?.() || state.hidden?.() || state.readonly?.();
    if (!isUnchecked) {
      const isPending = state.pending?.() && !state.invalid?.();
      this.#lastValidity = state.valid() ? 'valid' : isPending ? 'pending' : 'invalid';
    }
    const value = this.#finalValue ? this.#finalValue.value : state.value();
    return { value, validity: this.#lastValidity };
  }

  hasUncommittedText(): boolean {
    return fieldsOf(this.#root).some(holdsTextBack);
  }

  commitText(): void {
    for (const field of fieldsOf(this.#root).filter(holdsTextBack)) {
      field().value.set(field().controlValue!());
    }
  }

  detach(): void {
    this.commitText();
    this.#finalValue = { value: this.#root().value() };
  }
}

/** `field` and all the fields within it. */
function fieldsOf(field: Field): Field[] {
  const value = field().value();
  const keys = typeof value === 'object' && value ? Object.keys(value) : [];
  const children = keys.map((key): unknown => Reflect.get(field, key));
  return [field, ...children.filter(isField).flatMap(fieldsOf)];
}

function isField(child: unknown): child is Field {
  return typeof child === 'function';
}

/** Whether the field's element shows text that `debounce` has kept out of its value. */
function holdsTextBack(field: Field): boolean {
  const { controlValue, value } = field();
  return !!controlValue && !Object.is(controlValue(), value());
}
