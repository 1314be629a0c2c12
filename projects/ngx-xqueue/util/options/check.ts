import { type Rule, rules } from './rules';

/** Returns `value`, or throws a `TypeError` that names it. */
export function check<T>(name: string, value: T, rule: Rule): T {
  if (!rule.accepts(value)) throw invalid(name, rule.description, value);
  return value;
}

/** Checks each option that has one of `own` rules, gives the rest to `checkOther`, and copies those that are set. */
export function checkFields<T extends object>(
  options: T,
  own: Record<string, Rule>,
  checkOther?: (name: string, value: unknown) => void,
): T {
  const copy = {} as T;
  for (const name in check('options', options, rules.object)) {
    const value = options[name];
    if (value === undefined) continue;
    if (Object.hasOwn(own, name)) check(name, value, own[name]);
    else checkOther?.(name, value);
    copy[name] = value;
  }
  return copy;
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
