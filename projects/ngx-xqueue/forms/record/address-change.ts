// With a record's address, the app may change the form's value too. That is no edit of the last record.
import { type Change, fieldOf, type Fields, isSameJson, pathsOf } from '../values/change';

/** Whether an edit that came with the new `url` is the user's: one field, neither reset nor an id. */
export function isTyping(edit: Change, blank: Fields, url: string | undefined): boolean {
  const [path, ...others] = pathsOf(edit);
  const isReset = isSameJson(path.reduce(fieldOf, edit.mine), path.reduce(fieldOf, blank));
  return !others.length && !isReset && !(path[0] in fieldsInAddress(edit.mine, url));
}

/** The fields whose value is a part of `url`. */
export function fieldsInAddress(fields: Fields, url = ''): Fields {
  const parts = url.split(/[/?&=]/).filter(Boolean);
  const isPart = ([, value]: [string, unknown]): boolean =>
    parts.includes(encodeURIComponent(`${value}`));
  return Object.fromEntries(Object.entries(fields).filter(isPart));
}
