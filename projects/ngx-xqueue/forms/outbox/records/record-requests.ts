// How a record is read and written over HTTP, and what the answers say of it.
import { HttpHeaders, HttpRequest, type HttpResponseBase } from '@angular/common/http';
import { warnOnce } from '../../../util/warn-once';
import { fieldOf, type Fields, isFields, isSameJson, mapFields } from '../../values/change';
import { isGone } from '../delivery/classify-answer';
import type { Body } from '../storage/body';
import { resolveUrl, urlOf } from '../storage/create-entry';
import type { StoredEntry } from '../storage/format';
import { bodyOf, isHtml } from '../storage/response-copy';
import type { RecordEdit, Snapshot } from './record-channel';

declare const ngDevMode: unknown;

export type Address = Pick<StoredEntry, 'url' | 'resolvedUrl'>;

/** A GET that no cache answers without asking the server. Under XHR that takes a header. */
export function createRead(address: Address, isFetch: boolean, init: object): HttpRequest<unknown> {
  // Another origin would have to allow the header.
  const asksByHeader = !isFetch && isSameOrigin(address.resolvedUrl);
  return new HttpRequest('GET', urlOf(address), {
    ...init,
    headers: new HttpHeaders(asksByHeader ? { 'Cache-Control': 'no-cache' } : {}),
    cache: isFetch ? 'no-cache' : undefined,
    transferCache: false,
  });
}

/** `undefined` if the answer says nothing of the record. */
export function snapshotOfRead(
  response: HttpResponseBase,
  versionField: string | undefined,
  at: number,
): Snapshot | undefined {
  if (isGone(response.status)) return { at };
  const value = recordIn(response);
  if (!value) return undefined;
  const tag = response.headers.get('ETag') ?? undefined;
  if (typeof ngDevMode === 'undefined' || ngDevMode) {
    if (!tag && versionField === undefined && response.url && !isSameOrigin(response.url)) {
      warnOnce(
        'a record from another origin came without an ETag that the page may read, so the last write wins. Have the server send Access-Control-Expose-Headers: ETag and allow If-Match, or give injectRecord a version field.',
      );
    }
  }
  return { value, tag, at };
}

/** The request that makes a planned edit, on the condition that the server still has its snapshot. */
export function createWrite(entry: StoredEntry, edit: RecordEdit): [StoredEntry, Body] {
  const { snapshot, versionField } = edit;
  const theirs = snapshot?.value;
  const tag = versionField === undefined ? snapshot?.tag : undefined;
  const conditional = { ...entry, ifMatch: tag };
  if (edit.intent === 'remove') {
    return [{ ...conditional, method: 'DELETE', ...addressOfRemoval(entry, edit) }, bodyWith(null)];
  }
  if (!theirs) {
    const headers = {
      ...entry.headers,
      ...(versionField === undefined && { 'If-None-Match': '*' }),
    };
    return [{ ...entry, method: 'PUT', headers }, bodyWith(withVersion(edit.mine, edit))];
  }
  if (edit.method === 'PUT')
    return [{ ...conditional, method: 'PUT' }, bodyWith(withVersion(edit.mine, edit))];
  const headers = { ...entry.headers, 'Content-Type': 'application/merge-patch+json' };
  const patch = withVersion(mergePatch(theirs, edit.mine), edit);
  return [{ ...conditional, method: 'PATCH', headers }, bodyWith(patch)];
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
  const answer = recordIn(response) ?? {};
  const isEcho = Object.keys(sent).every((key) => sent[key] === null || Object.hasOwn(answer, key));
  const value = isEcho && Object.keys(answer).length ? answer : sent;
  if (versionField !== undefined) {
    const version = fieldOf(answer, versionField) ?? fieldOf(answer, plainName(versionField));
    if (version === undefined) return { value, isVersionUnknown: true, at };
    return { value: { ...value, [versionField]: version }, at };
  }
  const tag = response.headers.get('ETag') ?? undefined;
  const mayHaveTags = !snapshot?.value || snapshot.tag !== undefined;
  return { value, tag, isVersionUnknown: !tag && mayHaveTags, at };
}

/** The tag as the server made it, before compression marked it weak or gave it a suffix. */
export function plainTag(tag: string): string {
  return tag.replace(/^W\//, '').replace(/-(gzip|br|deflate|zstd)"$/, '"');
}

function recordIn(response: HttpResponseBase): Fields | undefined {
  const body = response.ok && !isHtml(response) ? bodyOf(response) : undefined;
  // A copy, since an interceptor may have put in what cannot be stored.
  return isFields(body) ? JSON.parse(JSON.stringify(body)) : undefined;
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
  const query = new URLSearchParams({ [plainName(versionField!)]: String(version) });
  const add = (url: string): string => `${url}${url.includes('?') ? '&' : '?'}${query}`;
  return { url: add(entry.url), resolvedUrl: add(entry.resolvedUrl) };
}

/** CouchDB calls `_rev` just `rev` outside a document. */
function plainName(field: string): string {
  return field.replace(/^_/, '');
}

/** As RFC 7396 defines it. */
function mergePatch(from: Fields, to: Fields): Fields {
  return mapFields([from, to], (key) => {
    const [before, after] = [fieldOf(from, key), fieldOf(to, key)];
    if (isSameJson(before, after)) return undefined;
    return isFields(before) && isFields(after) ? mergePatch(before, after) : (after ?? null);
  });
}

function bodyWith(value: Fields | null): Body {
  return { value, size: JSON.stringify(value).length };
}

export function isSameOrigin(url: string): boolean {
  return resolveUrl(url)?.origin === location.origin;
}
