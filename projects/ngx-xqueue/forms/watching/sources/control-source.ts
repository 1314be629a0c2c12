import { Subscription } from 'rxjs';
import { isSame } from '../../values/is-same';
import {
  captureValidators,
  commitText,
  type Control,
  controlsOf,
  holdsTextBack,
  isLeaf,
  validityOf,
} from './control-tree';
import { SilentChanges } from './silent-changes';
import type { Reading, Source, SourceListener, Validity } from './source';
import { writeControl } from './write-control';

/** Follows a reactive form or control, or the one behind an `NgForm` or `NgModel`. */
export class ControlSource<T> implements Source<T> {
  readonly #root: Control<T>;
  readonly #listener: SourceListener;
  readonly #subscription = new Subscription();
  #isTemplateDriven: boolean;
  /** As of the last event, so that a change with `emitEvent: false` is no edit. */
  #value!: T;
  #controls: Control[] = [];
  readonly #silentChanges = new SilentChanges(() => this.#onPatch());
  #hasPatch = false;
  /** Runs a function with the validators that the controls had when focused text was held back. */
  #withValidators: ((run: () => void) => void) | undefined;
  /** How things stood when the form was last enabled and whole. */
  #lastSeen: (Reading<T> & { readonly enabledControls: Control[] }) | undefined;
  /** Whether the template is taking the form apart, which empties its value. */
  #isDismantled = false;
  #isDetached = false;

  constructor(root: Control<T>, listener: SourceListener, isTemplateDriven: boolean) {
    this.#root = root;
    this.#listener = listener;
    this.#isTemplateDriven = isTemplateDriven;
    this.#readForm();
    if (root.controls && this.#controls.length === 1) this.#recognizeNgForm();
    this.#subscription.add(root.valueChanges.subscribe(() => this.#onValueChange()));
    this.#subscription.add(root.statusChanges.subscribe(() => listener.changed()));
  }

  read(): Reading<T> {
    const value = this.#value;
    if (this.#isDismantled) return { value, validity: this.#validityWhileDismantled() };
    if (this.#root.disabled) return { value, validity: this.#validityWhileDisabled() };
    const enabledControls = this.#controls.filter((control) => !control.disabled);
    this.#lastSeen = { value, validity: validityOf([this.#root]), enabledControls };
    return this.#lastSeen;
  }

  write(value: T): void {
    writeControl(this.#root, value);
  }

  isGroup(path: readonly string[]): boolean {
    const childOf = (parent: Control | undefined, name: string): Control | undefined =>
      Object(parent?.controls)[name];
    return !!path.reduce(childOf, this.#root)?.controls;
  }

  hasUncommittedText(): boolean {
    return controlsOf(this.#root).some(holdsTextBack);
  }

  commitText(): void {
    if (this.#isDetached) return;
    controlsOf(this.#root)
      .filter((control) => control.updateOn === 'blur' && holdsTextBack(control))
      .forEach(commitText);
  }

  noteFocusedText(): void {
    this.#withValidators = captureValidators(controlsOf(this.#root));
  }

  hasPatch(): boolean {
    return this.#hasPatch;
  }

  takePatch(isWanted: (patched: T) => boolean): boolean {
    if (!this.#hasPatch || this.#isDismantled || this.#isDetached) return false;
    if (!isWanted(this.#root.getRawValue())) return false;
    this.#readForm();
    return true;
  }

  isEdited(): boolean {
    return true;
  }

  markLoaded(): void {
    this.#readForm();
    // `ngModel` shows the new model later, and a pristine form tells that from an edit.
    if (this.#isTemplateDriven) this.#root.markAsPristine?.();
  }

  detach(): void {
    // A destroyed template has taken its validators off the controls, so any text would pass.
    this.#withValidators?.(() => this.commitText());
    if (this.#hasPatch) this.#listener.changed();
    this.#isDetached = true;
  }

  stop(): void {
    this.#subscription.unsubscribe();
    this.#silentChanges.watch([]);
  }

  #readForm(): void {
    this.#value = this.#root.getRawValue();
    this.#controls = controlsOf(this.#root);
    this.#hasPatch = false;
    // A template adds its controls without an event.
    this.#silentChanges.watch(
      this.#isTemplateDriven ? this.#controls.filter(isLeaf) : this.#controls,
    );
  }

  #onPatch(): void {
    this.#hasPatch = true;
    this.#listener.patched();
  }

  /**
   * `ngForm.form` looks like any empty group. But its controls arrive without an event, so that
   * its first value comes from one of them, where `addControl` would name the group.
   */
  #recognizeNgForm(): void {
    const subscription = this.#root.events?.subscribe((event) => {
      if (!('value' in event)) return;
      subscription?.unsubscribe();
      if (event.source !== this.#root && !this.#root.dirty) this.#isTemplateDriven = true;
    });
    this.#subscription.add(subscription);
  }

  #onValueChange(): void {
    if (this.#isTemplateDriven && controlsOf(this.#root).length < this.#controls.length) {
      this.#onControlRemoved();
    } else {
      this.#takeValue();
    }
  }

  /** `NgForm` removes controls in one microtask each. Only after the last is it clear what stays. */
  #onControlRemoved(): void {
    if (this.#isDismantled) return;
    this.#isDismantled = true;
    queueMicrotask(() => {
      if (this.#isDetached) return;
      if (controlsOf(this.#root).length > 1) return this.#takeValue();
      this.#controls = [];
      this.#root.markAsPristine?.();
    });
  }

  #takeValue(): void {
    if (this.#isDetached) return;
    this.#isDismantled = false;
    this.#readForm();
    if (this.#isTemplateDriven && !this.#root.dirty) this.#listener.loaded();
    else this.#listener.changed();
  }

  #validityWhileDismantled(): Validity {
    const { validity = 'invalid', enabledControls = [] } = this.#lastSeen ?? {};
    if (validity !== 'pending') return validity;
    return validityOf(enabledControls.filter(isLeaf));
  }

  /** Angular does not validate a disabled form, which makes its value no better than it was. */
  #validityWhileDisabled(): Validity {
    const lastSeen = this.#lastSeen;
    if (!lastSeen) return 'valid';
    const fails = (control: Control): boolean =>
      Object.keys(control.errors ?? control.validator?.(control) ?? {}).some(
        (key) => key !== 'server',
      );
    if (lastSeen.enabledControls.some(fails)) return 'invalid';
    return isSame(this.#value, lastSeen.value) ? lastSeen.validity : 'valid';
  }
}
