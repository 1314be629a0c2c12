import { isSame } from './is-same';

/** The keys at which two objects differ. Any other two values that differ do so at the key `''`. */
export function changedFields(before: unknown, after: unknown): string[] {
  if (!isFieldSet(before) || !isFieldSet(after)) return isSame(before, after) ? [] : [''];
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...keys].filter((key) => !isSame(before[key], after[key]));
}

function isFieldSet(value: unknown): value is Record<string, unknown> {
  return {}.toString.call(value) === '[object Object]';
}
