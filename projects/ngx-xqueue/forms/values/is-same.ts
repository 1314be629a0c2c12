import { isData } from './is-data';

/** Whether two values hold the same data. Files and other opaque objects must be identical. */
export function isSame(a: unknown, b: unknown, parents: unknown[] = []): boolean {
  if (Object.is(a, b) || parents.includes(a)) return true;
  const [left, right] = [partsOf(a), partsOf(b)];
  if (!left || !right || Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  const path = [...parents, a];
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => key in right && isSame(left[key], right[key], path))
  );
}

/** What to compare of an object. `undefined` if it is opaque, or no object. */
function partsOf(value: unknown): Record<string, unknown> | undefined {
  if (value instanceof Date) return { time: +value };
  if (value instanceof URL) return { href: value.href };
  if (value instanceof DataView) {
    return partsOf(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  }
  if (typeof value !== 'object' || !value) return undefined;
  if (value instanceof ArrayBuffer) return partsOf(new Uint8Array(value));
  // The snapshot of a FileList has new File objects.
  if (typeof FileList !== 'undefined' && value instanceof FileList) {
    return partsOf(Array.from(value, ({ name, size, lastModified }) => [name, size, lastModified]));
  }
  if (Symbol.iterator in value) return { ...[...(value as Iterable<unknown>)] } as never;
  return isData(value) ? (value as Record<string, unknown>) : undefined;
}
