import type { Rule } from './rules';

/** Returns `value`, or throws a `TypeError` that names it. */
export function check<T>(name: string, value: T, rule: Rule): T {
  if (!rule.accepts(value)) throw invalid(name, rule.description, value);
  return value;
}

/** The error for a bad value. `allowed` completes the sentence "... must be". */
export function invalid(name: string, allowed: string, value: unknown): TypeError {
  return new TypeError(`ngx-xqueue: ${name} must be ${allowed}; received ${show(value)}`);
}

/** Runs none of an object's own code, which could throw. */
function show(value: unknown): string {
  if (typeof value === 'string') return `"${value}"`;
  return Object(value) === value ? {}.toString.call(value) : String(value);
}
