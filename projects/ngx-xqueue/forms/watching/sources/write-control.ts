import { isPlain } from '../../values/is-data';
import { isSame } from '../../values/is-same';
import { type Control, controlsOf, isLeaf } from './control-tree';

interface Parent extends Control {
  push(controls: Control[]): void;
  updateValueAndValidity(options: object): void;
  removeAt(index: number): void;
}

type ControlClass = new (content: unknown, options?: object) => Control;

/** The last row that each FormArray had, as a pattern for when it has none. */
const patterns = new WeakMap<Control, Control>();

/** Sets only the controls whose value differs, and gives each FormArray as many rows as it needs. */
export function writeControl(control: Control, value: unknown, root = control): void {
  if (isSame(control.getRawValue(), value)) return;
  // A parent adds up all its children, so it does that once, and not for each that is set.
  const options = { onlySelf: control !== root };
  if (isLeaf(control)) return control.setValue?.(value, options);
  if (Array.isArray(control.controls)) {
    writeRows(control as Parent, Array.isArray(value) ? value : [], root);
  } else {
    for (const [name, child] of Object.entries(control.controls!)) {
      if (Object.hasOwn(Object(value), name)) writeControl(child, Object(value)[name], root);
    }
  }
  (control as Parent).updateValueAndValidity(options);
}

/** An array is saved whole, so each row is made anew with a control for every field of its item. */
function writeRows(array: Parent, items: unknown[], root: Control): void {
  const rows = array.controls as Control[];
  const pattern = rows.at(-1) ?? patterns.get(array);
  if (pattern) patterns.set(array, pattern);
  const fitting = rows.findIndex((row, i) => i >= items.length || !fits(row, items[i]));
  while (fitting >= 0 && rows.length > fitting) array.removeAt(rows.length - 1);
  rows.forEach((row, i) => writeControl(row, items[i], root));
  const added = items.slice(rows.length).map((item) => createControl(item, pattern, array, root));
  if (added.length) array.push(added);
}

function fits(row: Control, item: unknown): boolean {
  if (isLeaf(row) || Array.isArray(row.controls)) return true;
  return isSame(Object.keys(row.controls!).sort(), Object.keys(Object(item)).sort());
}

/** The library does not import `@angular/forms`, so it takes the classes from the form's own controls. */
function createControl(
  value: unknown,
  pattern: Control | undefined,
  array: Control,
  root: Control,
): Control {
  const options = {
    validators: pattern?.validator,
    asyncValidators: pattern?.asyncValidator,
    updateOn: pattern?.updateOn,
  };
  const classOf = (control: Control): ControlClass => control.constructor as ControlClass;
  const childOf = (child: unknown, key: string): Control =>
    createControl(child, Object(pattern?.controls)[key], array, root);
  if (!pattern || !isLeaf(pattern)) {
    if (Array.isArray(value))
      return new (classOf(array))(
        value.map((item) => childOf(item, '0')),
        options,
      );
    if (typeof value === 'object' && value && isPlain(value)) {
      const children = Object.entries(value).map(([key, child]) => [key, childOf(child, key)]);
      return new (classOf(root))(Object.fromEntries(children), options);
    }
  }
  const leaf = pattern && isLeaf(pattern) ? pattern : controlsOf(root).find(isLeaf);
  if (leaf) return new (classOf(leaf))({ value, disabled: !!pattern?.disabled }, options);
  throw new TypeError(
    'ngx-xqueue: an empty FormArray cannot be filled. Give it one row as a pattern.',
  );
}
