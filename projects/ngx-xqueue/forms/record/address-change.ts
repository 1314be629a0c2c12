// With a record's address, the app may change the form's value too. That is no edit of the last record.
import {
  type ɵChange,
  ɵfieldOf,
  type ɵFields,
  ɵisSameJson,
  ɵpathsOf,
} from 'ngx-xqueue/forms/private';

/** Whether an edit that came with the new `url` is the user's: one field, neither reset nor an id. */
export function isTyping(edit: ɵChange, blank: ɵFields, url: string | undefined): boolean {
  const [path, ...others] = ɵpathsOf(edit);
  const isReset = ɵisSameJson(path.reduce(ɵfieldOf, edit.mine), path.reduce(ɵfieldOf, blank));
  return !others.length && !isReset && !(path[0] in fieldsInAddress(edit.mine, url));
}

/** The fields whose value is a part of `url`. */
export function fieldsInAddress(fields: ɵFields, url = ''): ɵFields {
  const parts = url.split(/[/?&=]/).filter(Boolean);
  const isPart = ([, value]: [string, unknown]): boolean =>
    parts.includes(encodeURIComponent(`${value}`));
  return Object.fromEntries(Object.entries(fields).filter(isPart));
}
