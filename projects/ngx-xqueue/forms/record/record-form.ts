import { DOCUMENT, inject, Injector } from '@angular/core';
import { fits, MISFIT } from '../outbox/records/plan-write';
import {
  afterWrite,
  apply,
  type Change,
  fieldOf,
  type Fields,
  isEmpty,
  isFields,
  isSameJson,
  mapFields,
  overlay,
  pathsOf,
  valueAt,
} from '../values/change';
import { isSame } from '../values/is-same';
import { snapshot } from '../values/snapshot';
import type { Source } from '../watching/sources/source';
import { toFields } from './app-values';
import { keepCaret } from './keep-caret';
import type { Mapping } from './mapping';
import { Typing } from './typing';

/**
 * A form as a window on a record: it shows the fields that it has, and tells which of them the user
 * has changed. What it takes and gives is in the record's terms. Needs an injection context.
 */
export class RecordForm {
  readonly typing = new Typing();
  /** Whether the form is being written to, so that its events are no edits. */
  isWriting = false;
  /** The record's fields that the form sets, as far as they are known. */
  fields: Fields = {};
  readonly #document = inject(DOCUMENT);
  readonly #injector = inject(Injector);
  #readError: unknown;
  #showError: unknown;
  /** The form's first value, and that at the last look, which is `undefined` until it can be read. */
  #blank: Fields = {};
  #held: Fields | undefined;
  /** The record that it was last given, with the user's edits. */
  #record: Fields = {};
  /** What stands for that record in the form, as JSON. Only a field in which that changes is written. */
  #shown: Fields = {};
  /** Whether controls have come or gone since then. */
  #isReshaped = false;
  /** The paths at which it holds what the user typed, and not yet what the server has made of that. */
  #spared: string[][] = [];
  #hasFitted = false;

  constructor(
    private readonly source: Source<unknown>,
    private readonly mapping: Mapping,
  ) {}

  /** Why the form cannot be read, or cannot show its record. */
  get error(): unknown {
    return this.#readError ?? this.#showError;
  }

  /** The record of a blank form. */
  get blank(): Fields {
    return this.#tryToRecord(this.#blank);
  }

  /** Whether the value has changed since the last look. Tracks a form that is made of signals. */
  hasUnseenEdit(): boolean {
    try {
      const value = this.#read();
      return !!this.#held && !!value && !isSameJson(json(value), json(this.#held));
    } catch {
      return true;
    }
  }

  /**
   * What the user has changed since the last look. A control that comes or goes is no change.
   * `toBlank` gives a new blank form, from the old one and the change in the form's own terms.
   */
  takeEdit(toBlank?: (value: Fields, change: Change) => Fields): Change | undefined {
    try {
      this.source.assertWritable?.();
      const edit = this.#takeEdit(toBlank);
      this.#readError = undefined;
      return edit;
    } catch (error) {
      this.#readError = error;
      return undefined;
    }
  }

  /** Whether it can show this record, from a server or a list. If not, `error` says why. */
  canShow(record: Fields, isServers: boolean): boolean {
    return this.#guard(() => {
      if (!this.#held) return;
      this.mapping.toForm(record, this.#shape());
      const isUnknown = this.mapping.isOwn || !Object.keys(this.fields).length;
      if (isUnknown || this.#hasFitted) return;
      if (!fits(record, this.fields)) throw new Error(`ngx-xqueue: ${MISFIT}.`);
      this.#hasFitted = isServers;
    });
  }

  /** Whether `show` may write anything. */
  differsFrom(record: Fields): boolean {
    return !!this.#held && (this.#isReshaped || !isSameJson(record, this.#record));
  }

  /** Writes the fields that differ, and leaves the others' elements alone. */
  show(record: Fields): void {
    if (this.differsFrom(record)) this.#show(record, false);
  }

  /** Shows what the server has made of a write of this device's, but not in the field that the user is in. */
  showAnswer(written: Change, result: Fields): void {
    const record = afterWrite(this.#record, written, result);
    if (this.differsFrom(record)) this.#show(record, true);
  }

  /** Shows that in the fields which the user has left by now. */
  showSpared(): void {
    if (!this.#spared.some((path) => !this.typing.isIn(path))) return;
    const held = json(this.#held!);
    this.#shown = this.#spared.reduce(
      (shown, path) => withValue(shown, path, valueAt(held, path)),
      this.#shown,
    );
    this.#spared = [];
    this.#show(this.#record, true);
  }

  /** Makes it blank, for another record. */
  reset(): void {
    this.typing.leaveRecord();
    this.#spared = [];
    this.#hasFitted = false;
    this.#guard(() => {
      const held = this.#read();
      if (held) this.#write({ base: json(held), mine: json(this.#blank) }, snapshot(this.#blank));
      this.#shown = json(this.#blank);
      this.#record = this.blank;
    });
  }

  #takeEdit(toBlank: ((value: Fields, change: Change) => Fields) | undefined): Change | undefined {
    this.source.takePatch?.(() => true);
    const value = this.#read();
    if (!value || isSame(value, this.#held)) return undefined;
    const isFirst = !this.#held;
    const isAlike = !isFirst && hasSameKeys(value, this.#held!);
    const before = isAlike ? this.#held! : this.#reshape(this.#held ?? value, value, []);
    const change = { base: json(before), mine: json(value) };
    if (isFirst || (!isAlike && !hasSameKeys(before, this.#held!))) this.#takeShape(value, isFirst);
    this.#held = before;
    if (isEmpty(change)) return undefined;
    this.mapping.noteDates(value);
    const mine = this.mapping.toRecord(value, this.#record);
    const edit = { base: this.#tryToRecord(before), mine };
    const paths = pathsOf(change);
    if (toBlank) this.#blank = toBlank(this.#blank, { base: before, mine: value });
    this.#held = value;
    this.fields = mine;
    this.#record = apply(edit, this.#record);
    this.#shown = overlay(change, this.#tryToShow(this.#record) ?? change.mine, this.#shown);
    this.#spared = this.#spared.filter((path) => !paths.some((edited) => isSameJson(edited, path)));
    this.typing.noteEdit(paths);
    return isEmpty(edit) ? undefined : edit;
  }

  /** A control that is new has its present value as its blank one, and waits for the record's. */
  #takeShape(value: Fields, isFirst: boolean): void {
    this.mapping.noteDates(value);
    this.#blank = isFirst ? value : this.#reshape(this.#blank, value, []);
    this.#shown = isFirst ? json(value) : this.#reshape(this.#shown, json(value), []);
    this.fields = this.#tryToRecord(value);
    if (isFirst) this.#record = this.fields;
    this.#isReshaped = !isFirst;
  }

  #show(record: Fields, sparesFocus: boolean): void {
    // What could not be read is not to be written over.
    if (this.#readError) return;
    this.#guard(() => {
      const next = this.mapping.toForm(record, this.#shape());
      const shown = json(next);
      const paths = pathsOf({ base: this.#shown, mine: shown }).filter(([key]) => key in shown);
      const spared = sparesFocus ? paths.filter((path) => this.typing.isIn(path)) : [];
      const all = { ...this.#shown, ...shown };
      const mine = spared.reduce(
        (fields, path) => withValue(fields, path, valueAt(this.#shown, path)),
        all,
      );
      this.#write({ base: this.#shown, mine }, next);
      this.#spared = [
        ...this.#spared.filter((path) => !paths.some((other) => isSameJson(other, path))),
        ...spared,
      ];
      this.#shown = all;
      this.#record = record;
      this.#isReshaped = false;
    });
  }

  /** Gives the fields that `change` names their values in `next`. */
  #write(change: Change, next: Fields): void {
    if (isEmpty(change)) return;
    const value = overlay(change, next, { ...(this.source.read().value as object) });
    this.isWriting = true;
    try {
      keepCaret(this.#document, this.#injector, () => this.source.write(value));
    } finally {
      this.isWriting = false;
    }
    this.source.takePatch?.(() => true);
    this.#held = this.#read();
    this.fields = this.#tryToRecord(this.#held!);
  }

  #guard(use: () => void): boolean {
    try {
      this.source.assertWritable?.();
      use();
      this.#showError = undefined;
    } catch (error) {
      this.#showError = error;
    }
    return !this.#showError;
  }

  /** The blank form, with any field that a signal has gained since. */
  #shape(): Fields {
    return { ...this.#held, ...this.#blank };
  }

  /** The app's functions need not take a form or a record that is still blank. */
  #tryToRecord(value: Fields): Fields {
    try {
      return this.mapping.toRecord(value, this.#record);
    } catch {
      return {};
    }
  }

  #tryToShow(record: Fields): Fields | undefined {
    try {
      return json(this.mapping.toForm(record, this.#shape()));
    } catch {
      return undefined;
    }
  }

  /** A copy, which is `#held` if nothing has changed. `undefined` while a required input or a view query has no value. */
  #read(): Fields | undefined {
    let value: unknown;
    try {
      ({ value } = this.source.read());
    } catch {
      return undefined;
    }
    if (value === undefined) return undefined;
    if (isSame(value, this.#held)) return this.#held;
    toFields(Object(value) === value && !Array.isArray(value) ? {} : value, "the form's value");
    return withNulls({ ...snapshot(value) });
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

/** Each reading of a form is compared several times, and never changed. */
const jsons = new WeakMap<Fields, Fields>();

function json(value: Fields): Fields {
  const fields = jsons.get(value) ?? toFields(value, "the form's value");
  jsons.set(value, fields);
  return fields;
}

/** A control is a field of the form, even while it holds `undefined`. */
function withNulls(value: Fields): Fields {
  return mapFields([value], (key) =>
    isFields(value[key]) ? withNulls(value[key]) : (value[key] ?? null),
  );
}

function withValue(fields: Fields, [key, ...rest]: readonly string[], value: unknown): Fields {
  return { ...fields, [key]: rest.length ? withValue(Object(fields[key]), rest, value) : value };
}

function hasSameKeys(a: Fields, b: Fields): boolean {
  const keys = Object.keys(a);
  const isAlike = (key: string): boolean =>
    key in b && (!isFields(a[key]) || !isFields(b[key]) || hasSameKeys(a[key], b[key]));
  return keys.length === Object.keys(b).length && keys.every(isAlike);
}
