import type { Control } from './control-tree';

type Update = (this: Control, options?: { emitEvent?: boolean }) => void;

/**
 * Notices changes made with `emitEvent: false`. Angular has no event for them, so it wraps the one
 * method that every change of a control ends with.
 */
export class SilentChanges {
  /** For each control: what it held at the last `watch`, and how to unwrap its method. */
  readonly #watched = new Map<Control, { content: unknown; unwrap(): void }>();

  constructor(private readonly onChange: () => void) {}

  /** Reports changes to what `controls` hold now, and no longer those of other controls. */
  watch(controls: Control[]): void {
    const wanted = new Set(controls);
    for (const [control, { unwrap }] of this.#watched) {
      if (wanted.has(control)) continue;
      unwrap();
      this.#watched.delete(control);
    }
    for (const control of controls) {
      const watched = this.#watched.get(control);
      if (watched) watched.content = contentOf(control);
      else this.#watched.set(control, { content: contentOf(control), unwrap: this.#wrap(control) });
    }
  }

  #wrap(control: Control): () => void {
    const updatable = control as Control & { updateValueAndValidity?: Update };
    const original = updatable.updateValueAndValidity;
    const wrapper: Update = (options) => {
      original?.call(control, options);
      const watched = options?.emitEvent === false && this.#watched.get(control);
      if (watched && !holds(control, watched.content)) this.onChange();
    };
    updatable.updateValueAndValidity = wrapper;
    return () => {
      if (updatable.updateValueAndValidity === wrapper) updatable.updateValueAndValidity = original;
    };
  }
}

/** The value of a control, or the controls of a group or an array. */
function contentOf({ controls, value }: Control): unknown {
  return controls ? Object.values(controls) : value;
}

function holds(control: Control, content: unknown): boolean {
  if (!control.controls) return Object.is(control.value, content);
  const [now, before] = [contentOf(control), content] as unknown[][];
  return now.length === before.length && now.every((child, i) => child === before[i]);
}
