import { ɵcheck, ɵinvalid, ɵoneOf, ɵrules } from 'ngx-xqueue/private';
import { FORMAT_VERSION, type StoredEntry } from './format';
import type { OutboxRequest } from '../types';

const CREDENTIALS =
  /^((proxy-)?authorization|cookie|(x-)?(api-?key|(auth|access|[xc]srf)-?token))$/i;

/** The record for a request. Throws if it could never be sent, or holds credentials. */
export function createEntry(request: OutboxRequest, owner: string | null): StoredEntry {
  const { method, url, headers = {}, lane = 'default' } = ɵcheck('request', request, ɵrules.object);
  ɵcheck('method', method, ɵoneOf('POST', 'PUT', 'PATCH', 'DELETE'));
  ɵcheck('lane', lane, ɵrules.string);
  const resolved = resolve(ɵcheck('url', url, ɵrules.string));
  if (!resolved?.protocol.startsWith('http')) throw ɵinvalid('url', 'an HTTP URL', url);
  if (resolved.username || resolved.password)
    throw credentialsError('a user name or password in the URL');
  for (const [name, value] of Object.entries(ɵcheck('headers', headers, ɵrules.object))) {
    if (CREDENTIALS.test(name)) throw credentialsError(`the header ${name}`);
    ɵcheck(`the header ${name}`, value, ɵrules.string);
  }
  const id = randomId();
  // `Headers` throws for a name or a value that the browser would refuse to send.
  const key = new Headers(headers).has('Idempotency-Key')
    ? undefined
    : { 'Idempotency-Key': `"${id}"` };
  return {
    version: FORMAT_VERSION,
    id,
    owner,
    lane,
    createdAt: Date.now(),
    method,
    url,
    resolvedUrl: resolved.href,
    headers: { ...headers, ...key },
  };
}

/** The URL as it was given, for the interceptors, unless it means something else on this page. */
export function urlOf({ url, resolvedUrl }: StoredEntry): string {
  return resolve(url)?.href === resolvedUrl ? url : resolvedUrl;
}

function resolve(url: string): URL | undefined {
  try {
    return new URL(url, document.baseURI);
  } catch {
    return undefined;
  }
}

function credentialsError(what: string): TypeError {
  return new TypeError(
    `ngx-xqueue: the outbox never stores credentials, and got ${what}. Add them in an interceptor.`,
  );
}

/** A version 4 UUID. `crypto.randomUUID` is missing on pages without HTTPS. */
function randomId(): string {
  const nibbles = [...crypto.getRandomValues(new Uint8Array(31))];
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place) =>
    (place === 'x' ? nibbles.pop()! & 15 : (nibbles.pop()! & 3) | 8).toString(16),
  );
}
