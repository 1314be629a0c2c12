// Records that come from the app's own code, which may be anything.
import type { ErrorHandler } from '@angular/core';
import { type ɵFields, ɵisFields, type ɵMerge, ɵtoJson } from 'ngx-xqueue/forms/private';
import { ɵinvalid } from 'ngx-xqueue/private';

/** A copy as JSON. Throws a `TypeError` that says `name`, if that is no object. */
export function toFields(value: unknown, name: string): ɵFields {
  const fields: unknown = JSON.parse(ɵtoJson(value, name));
  if (ɵisFields(fields)) return fields;
  throw ɵinvalid(name, 'an object', value);
}

/** The app's `merge`, on copies, with its failures reported. The result may outlive the editor. */
export function guardMerge(
  merge: ɵMerge | undefined,
  errorHandler: ErrorHandler | null,
): ɵMerge | undefined {
  if (!merge) return undefined;
  return (base, mine, theirs) => {
    try {
      const merged = merge(...structuredClone([base, mine, theirs] as const));
      // Fields that the function does not know of stay as the server has them.
      return merged === undefined ? undefined : { ...theirs, ...toFields(merged, 'merge()') };
    } catch (error) {
      errorHandler?.handleError(error);
      return undefined;
    }
  };
}
