/** A value is `pending` while an asynchronous validator has not answered. */
export type Validity = 'valid' | 'invalid' | 'pending';

export interface Reading<T> {
  readonly value: T;
  readonly validity: Validity;
}

/** A form, control, field or signal, as autosave sees it. */
export interface Source<T> {
  read(): Reading<T>;
  write(value: T): void;
  /** Throws a `TypeError` if `write` cannot work. */
  assertWritable?(): void;
  /** Whether the object at `path` is a group of controls, which may come and go. */
  isGroup?(path: readonly string[]): boolean;
  /** Whether the user has typed text that is not in the value yet. */
  hasUncommittedText?(): boolean;
  /** Whether a box holds text that is no value of its type, such as half a date. */
  hasUnparsedText?(): boolean;
  /** Puts uncommitted text into the value. */
  commitText?(): void;
  /** Such text is in the element that has the focus, which not every browser blurs on removing it. */
  noteFocusedText?(): void;
  /** Whether the app has changed the form without an event. `read` does not show that. */
  hasPatch?(): boolean;
  /** Has `read` show such a change, if `isWanted` accepts the changed value. */
  takePatch?(isWanted: (patched: T) => boolean): boolean;
  /** Whether a change of this one field can be an edit, as opposed to a model that was derived anew. */
  isEdited?(field: string): boolean;
  /** The app has put a saved value into the form, perhaps without an event. */
  markLoaded?(): void;
  /** The owner is destroyed. From here on only the validity matters. */
  detach?(): void;
  /** Reports no more changes. */
  stop?(): void;
}

/** What a source reports to. */
export interface SourceListener {
  /** The value or its validity may have changed. */
  changed(): void;
  /** The value has changed, and not by an edit: a template has shown its model. */
  loaded(): void;
  /** The app has changed the value without an event. */
  patched(): void;
}
