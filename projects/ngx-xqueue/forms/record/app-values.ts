// Records that come from the app's own code, which may be anything.
import type { ErrorHandler } from '@angular/core';
import { invalid } from '../../util/options/check';
import type { Merge } from '../outbox/records/record-channel';
import { type Fields, isFields } from '../values/change';
import { toJson } from '../values/json';
import { snapshot } from '../values/snapshot';

/** A copy as JSON. Throws a `TypeError` that says `name`, if that is no object. */
export function toFields(value: unknown, name: string): Fields {
  const fields: unknown = JSON.parse(toJson(value, name));
  if (isFields(fields)) return fields;
  throw invalid(name, 'an object', value);
}

/** The app's `merge`, on copies, with its failures reported. The result may outlive the editor. */
export function guardMerge(
  merge: Merge | undefined,
  errorHandler: ErrorHandler | null,
): Merge | undefined {
  if (!merge) return undefined;
  return (base, mine, theirs) => {
    try {
      const merged = merge(...snapshot([base, mine, theirs] as const));
      // Fields that the function does not know of stay as the server has them.
      return merged === undefined ? undefined : { ...theirs, ...toFields(merged, 'merge()') };
    } catch (error) {
      errorHandler?.handleError(error);
      return undefined;
    }
  };
}
