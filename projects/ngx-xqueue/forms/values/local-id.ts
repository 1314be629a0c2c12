import { isFields, mapFields } from './change';

const LOCAL_ID = /local-[\da-f]{32}/g;

/** An id that a server has chosen. */
export type ServerId = string | number;

/**
 * Gives a unique string that stands for an id which the server has yet to choose. Use it in a record's
 * `url` beside `createAt`, or as `creates` of an outbox entry. Any entry that holds it waits for that
 * creation, and goes with the server's id in its place.
 *
 * @example
 * const url = `/api/notes/${localId()}`;
 */
export function localId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return `local-${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** Those that are a text in `data`, or a part of one without spaces, such as an address. */
export function localIdsIn(data: unknown): string[] {
  const ids: string[] = [];
  replaceLocalIds(data, (id) => void ids.push(id));
  return ids;
}

/** JSON data or a form, with each local id for which `idOf` gives another replaced. */
export function replaceLocalIds<T>(data: T, idOf: (id: string) => ServerId | undefined): T {
  const replace = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(replace);
    if (isFields(value)) return mapFields([value], (key) => replace(value[key]));
    if (value instanceof FormData) {
      const form = new FormData();
      value.forEach((field, name) => form.append(name, replace(field) as string));
      return form;
    }
    if (typeof value !== 'string' || !value.includes('local-') || /\s/.test(value)) return value;
    if (value.match(LOCAL_ID)?.[0] === value) return idOf(value) ?? value;
    return value.replace(LOCAL_ID, (id) => encodeURIComponent(idOf(id) ?? id));
  };
  return replace(data) as T;
}
