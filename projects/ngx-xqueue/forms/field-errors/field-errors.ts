import { computed, DestroyRef, ErrorHandler, inject, signal, untracked } from '@angular/core';
import { noop } from '../../util/reporting';
import { isSame } from '../values/is-same';
import { snapshot } from '../values/snapshot';
import { dataNode, type FieldNode, nodeOf } from './field-node';
import { type Complaint, plainName, readRefusal, splitPath } from './read-refusal';

/** The messages of a refusal, by their fields' paths. Several for one field are lines of one text. */
export type FieldMessages = Readonly<Partial<Record<string, string>>>;

/** Reads the messages from an error, by their fields' paths. `undefined` leaves that to the library. */
export type FieldErrorReader = (
  error: unknown,
) => Readonly<Record<string, string | readonly string[]>> | undefined;

/** A message, until its field is edited. */
interface Shown {
  readonly path: string;
  readonly message: string;
  isCurrent(): boolean;
  remove(): void;
}

/** Puts a refusal's messages on the fields of a form, if there is one. Needs an injection context. */
export class FieldErrors {
  readonly #errorHandler = inject(ErrorHandler, { optional: true });
  readonly #shown = signal<readonly Shown[]>([]);
  /** What was submitted, as the form had it. Missing once the form is gone, or shows another record. */
  #submitted: { readonly value: unknown } | undefined;
  #isDestroyed = false;

  readonly messages = computed(
    (): FieldMessages => {
      const current = this.#shown().filter(({ isCurrent }) => isCurrent());
      return Object.fromEntries(current.map(({ path, message }) => [path, message]));
    },
    { equal: isSame },
  );

  constructor(
    private readonly form: unknown,
    private readonly read: FieldErrorReader | undefined,
  ) {
    inject(DestroyRef).onDestroy(() => {
      this.#isDestroyed = true;
      untracked(() => this.reset());
    });
  }

  /** The form's present value is on its way, as `value`. */
  onSubmit(value: unknown): void {
    const root = this.#root();
    if (!this.#isDestroyed) this.#submitted = { value: root ? snapshot(root.value()) : value };
  }

  /** Shows what `error` says of the submitted value, but not for fields that have been edited since. */
  show(error: unknown): void {
    const submitted = this.#submitted;
    if (!submitted) return;
    const root = this.#root() ?? dataNode(() => submitted.value);
    const texts = new Map<string, { keys: string[]; lines: Set<string> }>();
    for (const { path, text, isGuess } of this.#complaintsOf(error, root)) {
      const keys = find(root, path, !isGuess);
      const name = keys.length || isGuess ? '' : path.join('.');
      const field = texts.get(keys.join('.')) ?? { keys, lines: new Set() };
      // "Is required" is of no use without its field.
      field.lines.add(plainName(text).includes(plainName(name)) ? text : `${name}: ${text}`);
      texts.set(keys.join('.'), field);
    }
    this.clear();
    const shown = [...texts].flatMap(([path, { keys, lines }]) => {
      const node = keys.reduce((parent, key) => parent.child(key), root);
      const refused = keys.reduce((parent, key) => Object(parent)[key], submitted.value);
      return this.#mark(node, refused, path, [...lines].join('\n')) ?? [];
    });
    this.#shown.set(shown);
  }

  clear(): void {
    const shown = this.#shown();
    if (shown.length) this.#shown.set([]);
    for (const { remove } of shown) remove();
  }

  /** The form no longer shows what was submitted. */
  reset(): void {
    this.#submitted = undefined;
    this.clear();
  }

  #mark(node: FieldNode, refused: unknown, path: string, message: string): Shown | undefined {
    // On a whole form, the error would keep the user from sending it again.
    if (!path && node.keys().length) return { path, message, isCurrent: () => true, remove: noop };
    let wasEdited = false;
    const isCurrent = (): boolean => {
      wasEdited ||= !isSame(valueOf(node), refused);
      return !wasEdited;
    };
    if (!isCurrent()) return undefined;
    const onEvent = (): void => this.#shown.update((shown) => [...shown]);
    return { path, message, isCurrent, remove: node.mark(message, isCurrent, onEvent) };
  }

  #complaintsOf(error: unknown, root: FieldNode): Complaint[] {
    try {
      const own = this.read?.(error);
      if (own) {
        return Object.entries(own).flatMap(([name, texts]) =>
          [texts].flat().map((text) => ({ path: splitPath(name), text: `${text}` })),
        );
      }
    } catch (readerError) {
      this.#errorHandler?.handleError(readerError);
    }
    return readRefusal(error, (path) => find(root, path, false).length > 0);
  }

  #root(): FieldNode | undefined {
    try {
      return this.form ? nodeOf(this.form) : undefined;
    } catch {
      // A required query has not found its form.
      return undefined;
    }
  }
}

/** A field of Signal Forms throws once its row has been removed. */
function valueOf(node: FieldNode): unknown {
  try {
    return node.value();
  } catch (error) {
    return error;
  }
}

/**
 * The keys of the deepest field along `path`. A path that `mayHavePrefix` may begin with the name of
 * the request's body or of the record's type.
 */
function find(root: FieldNode, path: readonly string[], mayHavePrefix: boolean): string[] {
  const keys: string[] = [];
  let node = root;
  for (const part of path) {
    const own = node.keys();
    const key = own.includes(part) ? part : own.find((key) => plainName(key) === plainName(part));
    if (key === undefined && (keys.length || !mayHavePrefix)) break;
    if (key === undefined) continue;
    keys.push(key);
    node = node.child(key);
  }
  return keys;
}
