import {
  effect,
  isWritableSignal,
  type Signal,
  untracked,
  type WritableSignal,
} from '@angular/core';
import { ControlSource } from './control-source';
import type { Control } from './control-tree';
import type { Reading, Source, SourceListener } from './source';

/** The control behind an `NgForm` or `NgModel`. `undefined` for anything else. */
export function controlOfDirective<T>(directive: unknown): Control<T> | undefined {
  const control = (directive as { control?: Control<T> } | null | undefined)?.control;
  const isDirective = typeof control?.getRawValue === 'function' && 'path' in (directive as object);
  return isDirective ? control : undefined;
}

/**
 * Follows a signal. If that is a view query for an `NgForm` or `NgModel`, it follows the form that
 * the query found last. Needs an injection context.
 */
export class SignalSource<T> implements Source<T> {
  readonly #signal: Signal<unknown>;
  readonly #listener: SourceListener;
  #control: Control<T> | undefined;
  #form: ControlSource<T> | undefined;

  constructor(signal: Signal<unknown>, listener: SourceListener) {
    this.#signal = signal;
    this.#listener = listener;
    effect(() => {
      signal();
      untracked(() => {
        this.#followQueriedForm();
        listener.changed();
      });
    });
  }

  read(): Reading<T> {
    this.#followQueriedForm();
    return this.#form?.read() ?? { value: this.#signal() as T, validity: 'valid' };
  }

  write(value: T): void {
    if (this.#form) this.#form.write(value);
    else (this.#signal as WritableSignal<T>).set(value);
  }

  assertWritable(): void {
    if (isWritableSignal(this.#signal)) return;
    let value: unknown;
    try {
      value = this.read().value;
    } catch {
      // A required query has not found its form yet.
    }
    if (this.#form || value === undefined) return;
    throw new TypeError(
      'ngx-xqueue: the form is a signal that cannot be written to. Use signal(), linkedSignal() or model().',
    );
  }

  isGroup(path: readonly string[]): boolean {
    return this.#form?.isGroup(path) ?? false;
  }

  hasUncommittedText(): boolean {
    return this.#form?.hasUncommittedText() ?? false;
  }

  commitText(): void {
    this.#form?.commitText();
  }

  noteFocusedText(): void {
    this.#form?.noteFocusedText();
  }

  hasPatch(): boolean {
    return this.#form?.hasPatch() ?? false;
  }

  takePatch(isWanted: (patched: T) => boolean): boolean {
    return this.#form?.takePatch(isWanted) ?? false;
  }

  isEdited(): boolean {
    return !!this.#form;
  }

  markLoaded(): void {
    this.#form?.markLoaded();
  }

  detach(): void {
    this.#form?.detach();
  }

  stop(): void {
    this.#form?.stop();
  }

  #followQueriedForm(): void {
    const control = controlOfDirective<T>(this.#currentValue());
    if (!control || control === this.#control) return;
    this.#form?.stop();
    this.#control = control;
    this.#form = new ControlSource(control, this.#listener, true);
    this.#listener.loaded();
  }

  #currentValue(): unknown {
    try {
      return this.#signal();
    } catch (error) {
      // A required query throws once its form has left the page.
      if (this.#form) return undefined;
      throw error;
    }
  }
}
