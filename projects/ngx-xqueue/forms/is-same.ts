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

function partsOf(value: unknown): Record<string, unknown> | undefined {
  if (value instanceof Date) return { time: +value };
  if (typeof value !== 'object' || !value) return undefined;
  if (Symbol.iterator in value) return { ...[...(value as Iterable<unknown>)] } as never;
  const isData =
    {}.toString.call(value) === '[object Object]' &&
    (Object.keys(value).length || !('toJSON' in value));
  return isData ? (value as Record<string, unknown>) : undefined;
}
