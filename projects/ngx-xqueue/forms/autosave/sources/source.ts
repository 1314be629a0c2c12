/** A value is `pending` while an asynchronous validator has not answered. */
export type Validity = 'valid' | 'invalid' | 'pending';

export interface Reading<T> {
  readonly value: T;
  readonly validity: Validity;
}

/** A form, control, field or signal, as autosave sees it. */
export interface Source<T> {
  read(): Reading<T>;
  /** Whether the user has typed text that is not in the value yet. */
  hasUncommittedText?(): boolean;
  /** Puts such text into the value. */
  commitText?(): void;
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
}
