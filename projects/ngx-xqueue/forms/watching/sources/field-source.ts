import { effect, type Signal, untracked, type WritableSignal } from '@angular/core';
import { isPlain } from '../../values/is-data';
import { isControl } from './control-tree';
import type { Reading, Source, SourceListener, Validity } from './source';
import { writeControl } from './write-control';

/** The part of Signal Forms' `FieldTree` that autosave uses. */
export type Field<T = unknown> = () => {
  readonly value: WritableSignal<T>;
  readonly valid: Signal<boolean>;
  readonly invalid?: Signal<boolean>;
  readonly dirty?: Signal<boolean>;
  readonly disabled?: Signal<boolean>;
  readonly hidden?: Signal<boolean>;
  readonly readonly?: Signal<boolean>;
  readonly controlValue?: Signal<T>;
  readonly errors?: Signal<readonly { readonly kind: string }[]>;
  readonly pending?: Signal<boolean>;
  /** The reactive control of a field of a `compatForm`. */
  readonly control?: Signal<unknown>;
  markAsTouched?(): void;
  /** Where Angular's own `submit` puts errors. Calling that would need its package, and a valid form. */
  readonly submitState?: { readonly submissionErrors: WritableSignal<object[]> };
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
    if (!isUnchecked) this.#lastValidity = validityOf(this.#root);
    const value = this.#finalValue ? this.#finalValue.value : (fieldValue(this.#root) as T);
    return { value, validity: this.#lastValidity };
  }

  write(value: T): void {
    const model = this.#root().value;
    model.set(withControls(model(), value) as T);
  }

  hasUncommittedText(): boolean {
    return fieldsOf(this.#root).some(holdsTextBack);
  }

  hasUnparsedText(): boolean {
    const isUnparsed = (field: Field): boolean =>
      !!field()
        .errors?.()
        .some(({ kind }) => kind === 'parse');
    return !this.#root().valid() && fieldsOf(this.#root).some(isUnparsed);
  }

  commitText(): void {
    for (const field of fieldsOf(this.#root).filter(holdsTextBack)) {
      field().value.set(field().controlValue!());
    }
  }

  isEdited(key: string): boolean {
    const field: unknown = key ? Reflect.get(this.#root, key) : this.#root;
    return isField(field) && !!field().dirty?.();
  }

  detach(): void {
    this.commitText();
    this.#finalValue = { value: fieldValue(this.#root) as T };
  }
}

/** The server's errors do not count: an edit elsewhere may mend them. */
function validityOf(root: Field): Validity {
  const state = root();
  if (state.valid()) return 'valid';
  // `pending()` does not look past the field's own children.
  if (state.invalid?.() === false) return 'pending';
  const states = fieldsOf(root).map((field) => field());
  const errors = states.flatMap((own) => own.errors?.() ?? []);
  if (!errors.length || errors.some(({ kind }) => kind !== 'server')) return 'invalid';
  return states.some((own) => own.pending?.()) ? 'pending' : 'valid';
}

/** The field's value, in which each reactive control of a `compatForm` has given way to its own. */
export function fieldValue(field: Field, model = field().value()): unknown {
  if (!holdsControl(model)) return model;
  if (isControl(model)) {
    // This makes the caller depend on the control.
    field().value();
    return model.getRawValue();
  }
  return mapChildren(model as object, (child, key) => {
    const childField: unknown = Reflect.get(field, key);
    return isField(childField) ? fieldValue(childField, child) : child;
  });
}

/** The reverse: writes to each reactive control of `model`, and gives `value` with them in their places. */
function withControls(model: unknown, value: unknown): unknown {
  if (!holdsControl(model)) return value;
  if (isControl(model)) {
    writeControl(model, value);
    return model;
  }
  return mapChildren(Object(value), (child, key) => withControls(Object(model)[key], child));
}

function mapChildren(parent: object, map: (child: unknown, key: string) => unknown): unknown {
  const entries = Object.entries(parent).map(([key, child]) => [key, map(child, key)]);
  return Array.isArray(parent) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
}

function holdsControl(value: unknown, parents: unknown[] = []): boolean {
  if (typeof value !== 'object' || !value || parents.includes(value)) return false;
  if (!Array.isArray(value) && !isPlain(value)) return isControl(value);
  return Object.values(value).some((child) => holdsControl(child, [...parents, value]));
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
