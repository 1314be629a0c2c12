/** Whether an object is wholly in its own keys, unlike a File or an object with private fields. */
export function isData(value: object): boolean {
  if ({}.toString.call(value) !== '[object Object]') return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (!prototype || prototype === Object.prototype) return true;
  try {
    // A getter or a `toJSON` that reads a private field throws on a copy.
    const copy = Object.create(prototype, Object.getOwnPropertyDescriptors(value));
    for (let level = prototype; level; level = Object.getPrototypeOf(level)) {
      for (const name of Object.getOwnPropertyNames(level)) Reflect.get(copy, name);
    }
    copy.toJSON?.();
    return Object.keys(value).length > 0;
  } catch {
    return false;
  }
}
