import { isData, isPlain } from './is-data';
import { setOwn } from './set-own';

/**
 * A deep copy that later edits cannot reach. Files, and objects that cannot be copied, are kept as
 * they are. `copies` has the copy of each object met so far, for cycles.
 */
export function snapshot<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || !value) return value;
  if (copies.has(value)) return copies.get(value) as T;
  const flatCopy = copyFlat(value);
  if (flatCopy) return flatCopy as T;

  if (value instanceof Map) {
    const copy = new Map();
    copies.set(value, copy);
    value.forEach((item, key) => copy.set(key, snapshot(item, copies)));
    return copy as T;
  }
  if (value instanceof Set) {
    const copy = new Set();
    copies.set(value, copy);
    value.forEach((item) => copy.add(snapshot(item, copies)));
    return copy as T;
  }
  const isArray = Array.isArray(value);
  if (!isArray && !isData(value)) return value;

  const copy = isArray ? [] : Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  if (isArray || isPlain(value)) {
    for (const key of Object.keys(value)) setOwn(copy, key, snapshot(value[key as never], copies));
    return copy;
  }
  // The methods of a class may read fields that are symbols or not enumerable.
  for (const key of Reflect.ownKeys(value)) {
    Object.defineProperty(copy, key, {
      value: snapshot(Reflect.get(value, key), copies),
      enumerable: Object.prototype.propertyIsEnumerable.call(value, key),
      writable: true,
      configurable: true,
    });
  }
  return copy;
}

/** Copies one of the platform's objects that hold nothing else to copy. */
function copyFlat(value: object): object | undefined {
  if (value instanceof Date) return new Date(+value);
  if (value instanceof URL) return new URL(value);
  if (value instanceof URLSearchParams) return new URLSearchParams(value);
  if (value instanceof FormData) {
    const copy = new FormData();
    value.forEach((item, key) => copy.append(key, item));
    return copy;
  }
  const tag = {}.toString.call(value).slice(8, -1);
  const isCloneable = tag === 'FileList' || tag === 'ArrayBuffer' || ArrayBuffer.isView(value);
  return isCloneable ? structuredClone(value) : undefined;
}
