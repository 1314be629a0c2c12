import { DOCUMENT, inject, Injector } from '@angular/core';
import {
  ɵapply,
  type ɵChange,
  ɵfieldOf,
  type ɵFields,
  ɵisEmpty,
  ɵisFields,
  ɵisSameJson,
  ɵmapFields,
} from 'ngx-xqueue/forms/private';
import type { Source } from '../autosave/sources/source';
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
  blank: ɵFields = {};
  /** Why the last `takeEdit` or `show` failed: the form is read-only, or holds no JSON object. */
  error: unknown;
  readonly #document = inject(DOCUMENT);
  readonly #injector = inject(Injector);
  /** Its value at the last look. `undefined` until it can be read. */
  #held: ɵFields | undefined;
  /** The fields of the record that it was last given, or that the user has made of them. */
  #shown: ɵFields = {};

  constructor(private readonly source: Source<unknown>) {}

  /** Whether the value has changed since the last look. Tracks a form that is made of signals. */
  hasUnseenEdit(): boolean {
    try {
      const value = this.#read();
      return !!this.#held && !!value && !ɵisSameJson(value, this.#held);
    } catch {
      return true;
    }
  }

  /** What the user has changed since the last look. A control that comes or goes is no change. */
  takeEdit(): ɵChange | undefined {
    return this.#guard(() => this.#takeEdit());
  }

  /** Whether `show` would write anything. */
  differsFrom(record: ɵFields): boolean {
    return !!this.#held && !ɵisSameJson(this.#shown, project(record, this.blank, this.#shown));
  }

  /** Writes the fields that differ, and leaves the others' elements alone. */
  show(record: ɵFields): void {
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

  #takeEdit(): ɵChange | undefined {
    this.source.takePatch?.(() => true);
    const mine = this.#read();
    if (!mine) return undefined;
    const base = this.#held ? this.#reshape(this.#held, mine, []) : mine;
    this.blank = this.#held ? this.#reshape(this.blank, mine, []) : mine;
    this.#shown = ɵapply({ base, mine }, this.#held ? this.#reshape(this.#shown, mine, []) : mine);
    this.#held = mine;
    return ɵisEmpty({ base, mine }) ? undefined : { base, mine };
  }

  #show(record: ɵFields): void {
    if (!this.differsFrom(record)) return;
    const change = { base: this.#shown, mine: project(record, this.blank, this.#shown) };
    // The app may change in place what its form holds.
    const copy = { ...change, mine: structuredClone(change.mine) };
    const value = ɵapply(copy, { ...(this.source.read().value as object) });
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
  #read(): ɵFields | undefined {
    let value: unknown;
    try {
      ({ value } = this.source.read());
    } catch {
      return undefined;
    }
    return value === undefined ? undefined : toFields(value, "the form's value");
  }

  /** `fields`, with the controls that each group has now. A new one has its present value. */
  #reshape(fields: ɵFields, present: ɵFields, path: string[]): ɵFields {
    if (!this.source.isGroup?.(path)) return fields;
    return ɵmapFields([present], (key) => {
      const [old, now] = [ɵfieldOf(fields, key), present[key]];
      if (old === undefined) return now;
      return ɵisFields(old) && ɵisFields(now) ? this.#reshape(old, now, [...path, key]) : old;
    });
  }
}

/** The fields of `record` that the form has. One that the record lacks is as in the blank form. */
function project(record: unknown, blank: ɵFields, shown: unknown): ɵFields {
  return ɵmapFields([blank, ɵisFields(shown) ? shown : {}], (key) => {
    const [value, empty] = [ɵfieldOf(record, key), ɵfieldOf(blank, key)];
    if (ɵisFields(empty) && Object.keys(empty).length)
      return project(value, empty, ɵfieldOf(shown, key));
    // A text box or a list cannot show `null`.
    const isEmptyAnyway = value === null && (empty === '' || Array.isArray(empty));
    return value === undefined || isEmptyAnyway ? empty : value;
  });
}
