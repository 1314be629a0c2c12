// How a record is written over HTTP, and what the answers say of it.
import type { HttpResponseBase } from '@angular/common/http';
import {
  fieldOf,
  type Fields,
  isBlank,
  isFields,
  isSameJson,
  mapFields,
  pathsOf,
  valueAt,
} from '../../values/change';
import { isTidied } from '../../values/tidied';
import { isGone } from '../delivery/classify-answer';
import { resolveUrl } from '../storage/create-entry';
import type { Address } from '../storage/address';
import type { StoredEntry } from '../storage/format';
import { bodyOf, isHtml } from '../storage/response-copy';
import type { Traits } from './record-board';
import type { RecordEdit, RecordShape, Snapshot } from './record-channel';

/** A request, and the fields that it sends, without their envelope. */
export interface RecordRequest {
  readonly request: StoredEntry;
  readonly fields: Fields | null;
}

/** `undefined` if the answer says nothing of the record. */
export function snapshotOfRead(
  response: HttpResponseBase,
  shape: RecordShape,
  at: number,
): Snapshot | undefined {
  const rows = unwrap(response, shape);
  const isEmptyQuery = Array.isArray(rows) && !rows.length && isQuery(response);
  if (isGone(response.status) || isEmptyQuery) return { at };
  const value = recordIn(response, shape);
  return value && { value, tag: response.headers.get('ETag') ?? undefined, at };
}

/** The request that makes a planned edit, on the condition that the server still has its snapshot. */
export function createWrite(entry: StoredEntry, edit: RecordEdit, traits: Traits): RecordRequest {
  const { snapshot, versionField, omit = [] } = edit;
  const theirs = snapshot?.value;
  const tag = versionField === undefined ? snapshot?.tag : undefined;
  const conditional = { ...entry, ifMatch: tag && traits.wantsPlainTags ? plainTag(tag) : tag };
  const send = (request: StoredEntry, fields: Fields): RecordRequest => ({
    request,
    fields: withVersion(without(fields, omit), edit),
  });
  if (edit.intent === 'remove')
    return {
      request: { ...conditional, method: 'DELETE', ...addressOfRemoval(entry, edit) },
      fields: null,
    };
  if (!theirs) {
    const condition = versionField === undefined && { 'If-None-Match': '*' };
    return send(
      { ...entry, method: 'PUT', headers: { ...entry.headers, ...condition } },
      edit.mine,
    );
  }
  if (edit.method === 'PUT' && !traits.lacksPut)
    return send({ ...conditional, method: 'PUT' }, edit.mine);
  const type = traits.wantsMergePatch && { 'Content-Type': 'application/merge-patch+json' };
  const request = { ...conditional, method: 'PATCH', headers: { ...entry.headers, ...type } };
  return send(request, patchOf(theirs, edit.mine, !!type));
}

/** The fields with which a POST creates the record. Those that are `null` are left to the server. */
export function fieldsOfCreation({ mine, omit = [] }: RecordEdit): Fields {
  return without(
    mapFields([mine], (key) => mine[key] ?? undefined),
    omit,
  );
}

export function wrap(fields: Fields | null, { envelope }: RecordShape): unknown {
  const path = (fields && envelope?.request?.split('.')) || [];
  return path.reduceRight<unknown>((inner, key) => ({ [key]: inner }), fields);
}

/** What the server has after it has taken the edit. It may have answered with the record, or not. */
export function snapshotOfWrite(
  response: HttpResponseBase,
  edit: RecordEdit,
  at: number,
): Snapshot {
  if (edit.intent === 'remove') return { at };
  const { snapshot, versionField } = edit;
  const sent = withVersion(edit.mine, edit);
  const answer = recordIn(response, edit) ?? {};
  const known = snapshot?.value ?? without(sent, edit.omit ?? []);
  const isThere = (key: string): boolean => isBlank(sent[key]) || Object.hasOwn(answer, key);
  const isEcho =
    Object.keys(known).every(isThere) && Object.keys(sent).some((key) => key in answer);
  // A field that the server never shows, such as a password, stays as it was sent.
  const hidden = mapFields([sent], (key) => (key in known ? undefined : sent[key]));
  const value = isEcho ? { ...hidden, ...answer } : sent;
  const facts = { isAssumed: !isEcho, at };
  if (versionField !== undefined) {
    const version = fieldOf(answer, versionField) ?? fieldOf(answer, plainName(versionField));
    if (version === undefined) return { value, isVersionUnknown: true, ...facts };
    return { value: { ...value, [versionField]: version }, ...facts };
  }
  const tag = response.headers.get('ETag') ?? undefined;
  return { value, tag, isVersionUnknown: !tag, ...facts };
}

/** The fields that an edit has changed, if the server has answered with their old values in all of them. */
export function ignoredFields(edit: RecordEdit, { value, isAssumed }: Snapshot): string[] {
  const letters = (text: unknown): unknown =>
    typeof text === 'string' ? text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '') : text;
  const paths = pathsOf({
    base: without(edit.base, edit.omit ?? []),
    mine: without(edit.mine, edit.omit ?? []),
  });
  const isIgnored = (path: string[]): boolean => {
    const [before, sent, stored] = [edit.base, edit.mine, value].map((all) => valueAt(all, path));
    return (
      isSameJson(before, stored) &&
      !isTidied(sent, stored) &&
      !isTidied(letters(sent), letters(stored))
    );
  };
  return value && !isAssumed && paths.every(isIgnored) ? paths.map((path) => path.join('.')) : [];
}

/** The tag as the server made it, before compression marked it weak or gave it a suffix. */
export function plainTag(tag: string): string {
  return tag.replace(/^W\//, '').replace(/-(gzip|br|deflate|zstd)"$/, '"');
}

export function recordIn(response: HttpResponseBase, shape: RecordShape): Fields | undefined {
  const body = unwrap(response, shape);
  const isOneRow =
    Array.isArray(body) && body.length === 1 && (isQuery(response) || response.status === 201);
  const record: unknown = isOneRow ? body[0] : body;
  // A copy, since an interceptor may have put in what cannot be stored.
  return isFields(record) ? JSON.parse(JSON.stringify(record)) : undefined;
}

export function isSameOrigin(url: string): boolean {
  return resolveUrl(url)?.origin === location.origin;
}

export function withQuery({ url, resolvedUrl }: Address, query: string): Address {
  const add = (address: string): string => `${address}${address.includes('?') ? '&' : '?'}${query}`;
  return { url: add(url), resolvedUrl: add(resolvedUrl) };
}

function unwrap(response: HttpResponseBase, { envelope }: RecordShape): unknown {
  if (!response.ok || isHtml(response)) return undefined;
  return valueAt(bodyOf(response), envelope?.answer?.split('.') ?? []);
}

/** PostgREST names a record by a filter, and answers with the rows that match. */
function isQuery({ url }: HttpResponseBase): boolean {
  return /[?&](?!_=)[^=&]+=/.test(url ?? '');
}

/** Each of `paths` has dots. */
function without(fields: Fields, paths: readonly string[]): Fields {
  if (!paths.length) return fields;
  return mapFields([fields], (key) => {
    const value = fields[key];
    const inner = paths
      .filter((path) => path.startsWith(`${key}.`))
      .map((path) => path.slice(key.length + 1));
    if (paths.includes(key)) return undefined;
    return isFields(value) ? without(value, inner) : value;
  });
}

function withVersion(fields: Fields, { versionField, snapshot }: RecordEdit): Fields {
  if (versionField === undefined) return fields;
  const all = { ...fields, [versionField]: fieldOf(snapshot?.value, versionField) };
  return mapFields([all], (key) => all[key]);
}

/** A DELETE has no body, so a version from a field goes into the query: `?rev=…` for `_rev`. */
function addressOfRemoval(entry: Address, { versionField, snapshot }: RecordEdit): Address {
  const version = versionField === undefined ? undefined : fieldOf(snapshot?.value, versionField);
  if (version === undefined) return entry;
  return withQuery(
    entry,
    `${new URLSearchParams({ [plainName(versionField!)]: String(version) })}`,
  );
}

/** CouchDB calls `_rev` just `rev` outside a document. */
function plainName(field: string): string {
  return field.replace(/^_/, '');
}

/** Each changed field whole, since most servers replace a nested object. A merge patch goes `deep`. */
function patchOf(from: Fields, to: Fields, isDeep: boolean): Fields {
  return mapFields([from, to], (key) => {
    const [before, after] = [fieldOf(from, key), fieldOf(to, key)];
    if (isSameJson(before, after)) return undefined;
    return isDeep && isFields(before) && isFields(after)
      ? patchOf(before, after, true)
      : (after ?? null);
  });
}
