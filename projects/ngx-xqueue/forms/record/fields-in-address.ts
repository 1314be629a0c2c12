import type { Fields } from '../values/change';

/** The fields whose value is a part of `url`. An app that sets them with the address means them for a new record. */
export function fieldsInAddress(fields: Fields, url = ''): Fields {
  const parts = url.split(/[/?&=]/).filter(Boolean);
  const isPart = ([, value]: [string, unknown]): boolean =>
    parts.includes(encodeURIComponent(`${value}`));
  return Object.fromEntries(Object.entries(fields).filter(isPart));
}
