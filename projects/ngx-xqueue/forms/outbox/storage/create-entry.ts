import { check, invalid } from '../../../util/options/check';
import { oneOf, type Rule, rules } from '../../../util/options/rules';
import { warnOfUnusedOptions } from '../../../util/options/warn-of-unused-options';
import { toJson } from '../../values/json';
import { localIdsIn } from '../../values/local-id';
import type { OutboxSettings } from '../options';
import type { OutboxChanges, OutboxRequest } from '../types';
import type { Address } from './address';
import { DEFAULT_LANE, LATEST_VERSION, type StoredEntry } from './format';
import { hasKey, randomUuid, withKey } from './idempotency-key';

declare const ngDevMode: unknown;

const CREDENTIALS =
  /^((proxy-)?authorization|cookie|(x-)?(api-?key|(auth|access|[xc]srf)-?token))$/i;
const CHANGEABLE_FIELDS = ['url', 'headers', 'body', 'ifMatch', 'meta'];
/** These may come along in `changes`, as parts of what `read` gave, but cannot change. */
const FIXED_FIELDS = ['method', 'lane', 'replaces', 'repeatable', 'creates', 'idField'];

const LOCAL_ID: Rule = {
  description: 'a result of localId()',
  accepts: (value) => localIdsIn(value)[0] === value,
};

/** The record for a request. Throws if it could never be sent, or holds credentials. */
export function createEntry(
  request: OutboxRequest,
  owner: StoredEntry['owner'],
  settings: OutboxSettings,
): StoredEntry {
  check('request', request, rules.object);
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    warnOfUnusedOptions(request, [...CHANGEABLE_FIELDS, ...FIXED_FIELDS], 'XOutbox.send');
  }
  const {
    method,
    url,
    headers = {},
    lane = DEFAULT_LANE,
    replaces,
    ifMatch,
    meta,
    creates,
    idField,
  } = request;
  const id = randomUuid();
  const keyed = withKey(checkHeaders(headers), id, settings.idempotencyKey);
  const {
    repeatable = method === 'PUT' || method === 'DELETE' || hasKey(keyed, settings.idempotencyKey),
  } = request;
  return {
    version: LATEST_VERSION,
    id,
    owner,
    method: check('method', method, oneOf('POST', 'PUT', 'PATCH', 'DELETE')),
    lane: check('lane', lane, rules.string),
    createdAt: Date.now(),
    ...checkUrl(url),
    headers: keyed,
    ...(!check('repeatable', repeatable, rules.boolean) && { isOnce: true }),
    ...(creates !== undefined && { creates: check('creates', creates, LOCAL_ID) }),
    ...(idField !== undefined && { idField: check('idField', idField, rules.string) }),
    ...(replaces !== undefined && { replaces: check('replaces', replaces, rules.string) }),
    ...(ifMatch !== undefined && { ifMatch: checkTag(ifMatch) }),
    ...(meta !== undefined && { meta: copyMeta(meta) }),
  };
}

/** The fields of a record that `changes` sets. Throws as `createEntry` does. */
export function checkChanges(changes: OutboxChanges): Partial<StoredEntry> {
  const { url, headers, ifMatch, meta } = check('changes', changes, rules.object);
  for (const name of Object.keys(changes)) {
    if (!FIXED_FIELDS.includes(name))
      check('each field of changes', name, oneOf(...CHANGEABLE_FIELDS));
  }
  return {
    ...(url !== undefined && checkUrl(url)),
    ...(headers !== undefined && { headers: checkHeaders(headers) }),
    ...(ifMatch !== undefined && { ifMatch: checkTag(ifMatch) }),
    ...(meta !== undefined && { meta: copyMeta(meta) }),
  };
}

/** Throws if `changes` would change what `amend` cannot. */
export function checkFixedFields(changes: OutboxChanges, entry: StoredEntry): void {
  if (entry.edit && Object.keys(changes).some((name) => name !== 'meta')) {
    throw new TypeError("ngx-xqueue: a record's entry cannot be amended. Edit the record's form.");
  }
  for (const name of FIXED_FIELDS) {
    const given: unknown = Object(changes)[name];
    if (given !== undefined && given !== Object({ ...entry, repeatable: !entry.isOnce })[name]) {
      throw invalid(name, 'the same as before, since amend cannot change it', given);
    }
  }
}

/** The URL as it was given, for the interceptors, unless it means something else on this page. */
export function urlOf({ url, resolvedUrl }: Address): string {
  return resolveUrl(url)?.href === resolvedUrl ? url : resolvedUrl;
}

/** What `url` means on this page, or `undefined` if it is no URL. */
export function resolveUrl(url: string): URL | undefined {
  try {
    return new URL(url, document.baseURI);
  } catch {
    return undefined;
  }
}

export function isCredential(headerName: string): boolean {
  return CREDENTIALS.test(headerName);
}

function checkTag(tag: string): string {
  const isSendable = /^[ -~\x80-\xff]+$/.test(check('ifMatch', tag, rules.string));
  if (!isSendable) throw invalid('ifMatch', 'an ETag, as the server gave it', tag);
  return tag;
}

export function checkUrl(url: string): Address {
  const resolved = resolveUrl(check('url', url, rules.string));
  if (!resolved?.protocol.startsWith('http')) throw invalid('url', 'an HTTP URL', url);
  if (resolved.username || resolved.password) {
    throw credentialsError('a user name or password in the URL');
  }
  return { url, resolvedUrl: resolved.href };
}

export function checkHeaders(headers: StoredEntry['headers']): StoredEntry['headers'] {
  const sendable = new Headers();
  for (const [name, value] of Object.entries(check('headers', headers, rules.object))) {
    if (isCredential(name)) throw credentialsError(`the header ${name}`);
    // This throws for a name or a value that the browser would refuse to send.
    sendable.set(name, check(`the header ${name}`, value, rules.string));
  }
  return { ...headers };
}

function copyMeta(meta: unknown): unknown {
  return JSON.parse(toJson(meta, 'meta'));
}

function credentialsError(what: string): TypeError {
  return new TypeError(
    `ngx-xqueue: the outbox never stores credentials, and got ${what}. Add them in an interceptor.`,
  );
}

/** An address in the form of `example`, since an interceptor may put a base before a relative one. */
export function asGiven(resolvedUrl: string, example: string): string {
  const { href } = resolveUrl(example)!;
  const base = href.endsWith(example) ? href.slice(0, -example.length) : '';
  return resolvedUrl.startsWith(base) ? resolvedUrl.slice(base.length) : resolvedUrl;
}
