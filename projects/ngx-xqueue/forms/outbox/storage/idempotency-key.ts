import type { StoredEntry } from './format';

type HeaderMap = StoredEntry['headers'];

export const DEFAULT_KEY_HEADER = 'Idempotency-Key';

/** The option `idempotencyKey`, with its defaults. */
export interface KeyStyle {
  readonly header: string;
  readonly quoted: boolean;
}

/** `headers` with `uuid` as their key, unless the app has given one. */
export function withKey(headers: HeaderMap, uuid: string, style: KeyStyle): HeaderMap {
  if (findHeader(headers, style.header)) return { ...headers };
  return { ...headers, [style.header]: formatKey(uuid, style) };
}

/** `headers` with the key of the `stored` ones, unless the app has given one. */
export function keepKey(headers: HeaderMap, stored: HeaderMap, style: KeyStyle): HeaderMap {
  const name = keyHeaderOf(stored, style);
  return name && !findHeader(headers, name) ? { ...headers, [name]: stored[name] } : headers;
}

/** `headers` with a key that differs from that of the `stored` ones. */
export function withNewKey(headers: HeaderMap, stored: HeaderMap, style: KeyStyle): HeaderMap {
  const storedName = keyHeaderOf(stored, style);
  const name = findHeader(headers, storedName ?? style.header) ?? style.header;
  const isNewAlready = !!storedName && headers[name] !== stored[storedName];
  return isNewAlready ? headers : { ...headers, [name]: formatKey(randomUuid(), style) };
}

/** A version 4 UUID. `crypto.randomUUID` is missing on pages without HTTPS. */
export function randomUuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = 0x40 | (bytes[6] & 0x0f);
  bytes[8] = 0x80 | (bytes[8] & 0x3f);
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** An entry may be older than the app's choice of a header. */
function keyHeaderOf(headers: HeaderMap, style: KeyStyle): string | undefined {
  return findHeader(headers, style.header) ?? findHeader(headers, DEFAULT_KEY_HEADER);
}

/** The name as `headers` spell it. */
function findHeader(headers: HeaderMap, name: string): string | undefined {
  return Object.keys(headers).find((given) => given.toLowerCase() === name.toLowerCase());
}

function formatKey(uuid: string, { quoted }: KeyStyle): string {
  return quoted ? `"${uuid}"` : uuid;
}
