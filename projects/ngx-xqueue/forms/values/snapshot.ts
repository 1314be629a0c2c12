import { isData } from './is-data';

/** A deep copy that later edits cannot reach. Files, and what cannot be copied, are kept as they are. */
export function snapshot<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || !value) return value;
  if (copies.has(value)) return copies.get(value) as T;
  const inner = <V>(item: V): V => snapshot(item, copies);

  if (value instanceof Date) return new Date(+value) as T;
  if (value instanceof Map) {
    const copy = new Map();
    copies.set(value, copy);
    value.forEach((item, key) => copy.set(key, inner(item)));
    return copy as T;
  }
  if (value instanceof Set) return new Set([...value].map(inner)) as T;
  if (value instanceof FormData) {
    const copy = new FormData();
    value.forEach((item, key) => copy.append(key, item));
    return copy as T;
  }
  const tag = {}.toString.call(value).slice(8, -1);
  if (tag === 'FileList' || tag === 'ArrayBuffer' || ArrayBuffer.isView(value)) {
    return structuredClone(value);
  }
  if (tag !== 'Array' && !isData(value)) return value;

  const copy = tag === 'Array' ? [] : Object.create(Object.getPrototypeOf(value));
  copies.set(value, copy);
  for (const [key, item] of Object.entries(value)) {
    Object.defineProperty(copy, key, {
      value: inner(item),
      writable: true,
      enumerable: true,
      configurable: true,
    });
  }
  return copy;
}
