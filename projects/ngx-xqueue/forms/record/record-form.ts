import { DOCUMENT, inject, Injector } from '@angular/core';
import {
  apply,
  type Change,
  fieldOf,
  type Fields,
  isEmpty,
  isFields,
  isSameJson,
  mapFields,
} from '../values/change';
import { snapshot } from '../values/snapshot';
import type { Source } from '../watching/sources/source';
import { toFields } from './app-values';
import { keepCaret } from './keep-caret';

/**
 * A form as a window on a record: it shows the fields that it has, and tells which of them the user
 * has changed. Needs an injection context.
 */
export class RecordForm {
  /** Whether the form is being written to, so that its events are no edits. */
  isWriting = false;
  /** The form's first value, which also says which fields it has. */
  blank: Fields = {};
  /** Why the last `takeEdit` or `show` failed: the form is read-only, or holds no JSON object. */
  error: unknown;
  readonly #document = inject(DOCUMENT);
  readonly #injector = inject(Injector);
  /** Its value at the last look. `undefined` until it can be read. */
  #held: Fields | undefined;
  /** The fields of the record that it was last given, or that the user has made of them. */
  #shown: Fields = {};

  constructor(private readonly source: Source<unknown>) {}

  /** Whether the value has changed since the last look. Tracks a form that is made of signals. */
  hasUnseenEdit(): boolean {
    try {
      const value = this.#read();
      return !!this.#held && !!value && !isSameJson(value, this.#held);
    } catch {
      return true;
    }
  }

  /** What the user has changed since the last look. A control that comes or goes is no change. */
  takeEdit(): Change | undefined {
    return this.#guard(() => this.#takeEdit());
  }

  /** Whether `show` would write anything. */
  differsFrom(record: Fields): boolean {
    return !!this.#held && !isSameJson(this.#shown, project(record, this.blank, this.#shown));
  }

  /** Writes the fields that differ, and leaves the others' elements alone. */
  show(record: Fields): void {
    this.#guard(() => this.#show(record));
  }

  #guard<V>(use: () => V): V | undefined {
    try {
      this.source.assertWritable?.();
      const result = use();
      this.error = undefined;
      return result;
    } catch (error) {
      this.error = error;
      return undefined;
    }
  }

  #takeEdit(): Change | undefined {
    this.source.takePatch?.(() => true);
    const mine = this.#read();
    if (!mine) return undefined;
    const base = this.#held ? this.#reshape(this.#held, mine, []) : mine;
    this.blank = this.#held ? this.#reshape(this.blank, mine, []) : mine;
    this.#shown = apply({ base, mine }, this.#held ? this.#reshape(this.#shown, mine, []) : mine);
    this.#held = mine;
    return isEmpty({ base, mine }) ? undefined : { base, mine };
  }

  #show(record: Fields): void {
    if (!this.differsFrom(record)) return;
    const change = { base: this.#shown, mine: project(record, this.blank, this.#shown) };
    // The app may change in place what its form holds.
    const copy = { ...change, mine: snapshot(change.mine) };
    const value = apply(copy, { ...(this.source.read().value as object) });
    this.isWriting = true;
    try {
      keepCaret(this.#document, this.#injector, () => this.source.write(value));
    } finally {
      this.isWriting = false;
    }
    this.source.takePatch?.(() => true);
    this.#shown = change.mine;
    this.#held = this.#read();
  }

  /** `undefined` while a required input or a view query has no value. */
  #read(): Fields | undefined {
    let value: unknown;
    try {
      ({ value } = this.source.read());
    } catch {
      return undefined;
    }
    return value === undefined ? undefined : toFields(value, "the form's value");
  }

  /** `fields`, with the controls that each group has now. A new one has its present value. */
  #reshape(fields: Fields, present: Fields, path: string[]): Fields {
    if (!this.source.isGroup?.(path)) return fields;
    return mapFields([present], (key) => {
      const [old, now] = [fieldOf(fields, key), present[key]];
      if (old === undefined) return now;
      return isFields(old) && isFields(now) ? this.#reshape(old, now, [...path, key]) : old;
    });
  }
}

/** The fields of `record` that the form has. One that the record lacks is as in the blank form. */
function project(record: unknown, blank: Fields, shown: unknown): Fields {
  return mapFields([blank, isFields(shown) ? shown : {}], (key) => {
    const [value, empty] = [fieldOf(record, key), fieldOf(blank, key)];
    if (isFields(empty) && Object.keys(empty).length)
      return project(value, empty, fieldOf(shown, key));
    // A text box or a list cannot show `null`.
    const isEmptyAnyway = value === null && (empty === '' || Array.isArray(empty));
    return value === undefined || isEmptyAnyway ? empty : value;
  });
}
