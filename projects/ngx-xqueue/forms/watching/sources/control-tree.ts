import type { Observable } from 'rxjs';
import type { Validity } from './source';

/** The part of `AbstractControl` that autosave uses. The library does not import `@angular/forms`. */
export interface Control<T = unknown> {
  readonly invalid: boolean;
  readonly pending: boolean;
  readonly valueChanges: Observable<unknown>;
  readonly statusChanges: Observable<unknown>;
  getRawValue(): T;
  readonly value?: unknown;
  readonly disabled?: boolean;
  readonly dirty?: boolean;
  readonly errors?: object | null;
  readonly updateOn?: string;
  readonly events?: Observable<{ readonly source: unknown }>;
  readonly controls?: object;
  validator?: ((control: Control) => object | null) | null;
  asyncValidator?: unknown;
  markAsDirty?(): void;
  markAsPristine?(): void;
  markAsTouched?(): void;
  setErrors?(errors: object | null): void;
  addValidators?(validator: () => object | null): void;
  removeValidators?(validator: () => object | null): void;
  setValue?(value: unknown, options: object): void;
  /** Angular has no public way to read text that `updateOn` holds back. */
  readonly _pendingChange?: boolean;
  readonly _pendingValue?: unknown;
}

/** `control` and all the controls within it. */
export function controlsOf(control: Control): Control[] {
  const all: Control[] = [];
  const add = (one: Control): void => {
    all.push(one);
    if (one.controls) Object.values(one.controls).forEach(add);
  };
  add(control);
  return all;
}

/** The worst validity among `controls`. The server's errors do not count: an edit elsewhere may mend them. */
export function validityOf(controls: Control[]): Validity {
  if (!controls.some((control) => control.invalid))
    return controls.some((control) => control.pending) ? 'pending' : 'valid';
  const all = controls.flatMap(controlsOf);
  const errors = all.flatMap((control) => Object.keys(control.errors ?? {}));
  if (!errors.length || errors.some((key) => key !== 'server')) return 'invalid';
  return all.some((control) => control.pending) ? 'pending' : 'valid';
}

/** Whether the control's element shows text that `updateOn` has kept out of its value. */
export function holdsTextBack(control: Control): boolean {
  return !!control._pendingChange && !Object.is(control._pendingValue, control.value);
}

/** Gives the control the text that its element shows. `ngModel` still gets it on blur. */
export function commitText(control: Control): void {
  control.markAsDirty?.();
  control.setValue?.(control._pendingValue, { emitModelToViewChange: false });
}

/** Whether the control holds a value of its own, and no other controls. */
export function isLeaf({ controls }: Control): boolean {
  return !controls;
}

/** Gives a function that runs another while `controls` have the validators that they have now. */
export function captureValidators(controls: Control[]): (run: () => void) => void {
  const read = (): object[] =>
    controls.map(({ validator, asyncValidator }) => ({ validator, asyncValidator }));
  const write = (all: object[]): void =>
    controls.forEach((control, i) => Object.assign(control, all[i]));
  const captured = read();
  return (run) => {
    const present = read();
    write(captured);
    try {
      run();
    } finally {
      write(present);
    }
  };
}

export function isControl(value: unknown): value is Control {
  return typeof (value as Control | undefined)?.getRawValue === 'function';
}
