import type { StoredEntry } from './format';

type HeaderMap = StoredEntry['headers'];

/** The option `idempotencyKey`, with its defaults. */
export interface KeyStyle {
  readonly header: string;
  readonly quoted: boolean;
}

export const DEFAULT_KEY_STYLE: KeyStyle = { header: 'Idempotency-Key', quoted: true };

export function hasKey(headers: HeaderMap, style = DEFAULT_KEY_STYLE): boolean {
  return !!keyHeaderOf(headers, style);
}

/** `headers` with `uuid` as their key, if the server honours one and the app has given none. */
export function withKey(headers: HeaderMap, uuid: string, style: KeyStyle | undefined): HeaderMap {
  if (!style || findHeader(headers, style.header)) return { ...headers };
  return { ...headers, [style.header]: formatKey(uuid, style) };
}

/** `headers` with the key of the `stored` ones, unless the app has given one. */
export function keepKey(
  headers: HeaderMap,
  stored: HeaderMap,
  style = DEFAULT_KEY_STYLE,
): HeaderMap {
  const name = keyHeaderOf(stored, style);
  return name && !findHeader(headers, name) ? { ...headers, [name]: stored[name] } : headers;
}

/** `headers` with a key that differs from that of the `stored` ones, if those have one. */
export function withNewKey(
  headers: HeaderMap,
  stored: HeaderMap,
  style = DEFAULT_KEY_STYLE,
): HeaderMap {
  const storedName = keyHeaderOf(stored, style);
  const name = storedName && (findHeader(headers, storedName) ?? style.header);
  if (!name || headers[name] !== stored[storedName]) return headers;
  return { ...headers, [name]: formatKey(randomUuid(), style) };
}

export function withoutKey(headers: HeaderMap, style = DEFAULT_KEY_STYLE): HeaderMap {
  const key = keyHeaderOf(headers, style);
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name !== key));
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
  return findHeader(headers, style.header) ?? findHeader(headers, DEFAULT_KEY_STYLE.header);
}

/** The name as `headers` spell it. */
function findHeader(headers: HeaderMap, name: string): string | undefined {
  return Object.keys(headers).find((given) => given.toLowerCase() === name.toLowerCase());
}

function formatKey(uuid: string, { quoted }: KeyStyle): string {
  return quoted ? `"${uuid}"` : uuid;
}
