/**
 * How a method reaches private state: `this.#x`, a WeakMap's `x.get(this)`, or the helper call
 * `get(this, x)` that compilers write for `#x` when they target older browsers.
 */
const PRIVATE_ACCESS = /[\w$)\]?]\.#[\w$]|\.get\(this\)|(?:^|[^.\w$])[\w$]+\(this,\s*[\w$]+[,)]/;

const usesPrivateState = new WeakMap<object, boolean>();

/** Whether an object is wholly in its own keys, unlike a File or an object with private fields. */
export function isData(value: object): boolean {
  if ({}.toString.call(value) !== '[object Object]') return false;
  if (isPlain(value)) return true;
  const prototypes = prototypesOf(value);
  if (!Object.keys(value).length || prototypes.some(hasPrivateAccess)) return false;
  try {
    // A getter or a `toJSON` that reaches private state in some other way throws on a copy.
    const copy = Object.create(prototypes[0], Object.getOwnPropertyDescriptors(value));
    for (const name of prototypes.flatMap(Object.getOwnPropertyNames)) Reflect.get(copy, name);
    copy.toJSON?.();
    return true;
  } catch {
    return false;
  }
}

/** Whether an object belongs to no class. */
export function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return !prototype || prototype === Object.prototype;
}

function prototypesOf(value: object): object[] {
  return isPlain(value)
    ? []
    : [Object.getPrototypeOf(value), ...prototypesOf(Object.getPrototypeOf(value))];
}

/** Private fields cannot be listed, and calling a method could do anything, so its text is read. */
function hasPrivateAccess(prototype: object): boolean {
  let result = usesPrivateState.get(prototype);
  if (result === undefined) {
    result = Reflect.ownKeys(prototype)
      .filter((key) => key !== 'constructor')
      .flatMap((key) => Object.values(Object.getOwnPropertyDescriptor(prototype, key)!))
      .some((member) => typeof member === 'function' && PRIVATE_ACCESS.test(String(member)));
    usesPrivateState.set(prototype, result);
  }
  return result;
}
