// What local ids mean for delivery: when an entry may go, and what its answer says of its id.
import type { HttpResponseBase } from '@angular/common/http';
import { isFields, mapFields, valueAt } from '../../values/change';
import { localIdsIn, type ServerId } from '../../values/local-id';
import type { OutboxContext } from '../outbox-context';
import type { CachedEntry } from '../storage/entry-cache';
import type { StoredEntry } from '../storage/format';
import { bodyOf } from '../storage/response-copy';
import { failure, type Failure } from './classify-answer';

export const NO_ID =
  "The server has created it, but its answer has no id. Name the id's field in idField, or expose Location";

/** Why the entry cannot go yet, or ever. `body` is its body, or its edit's value. */
export function obstacleOf(
  item: CachedEntry,
  { url, edit, creates }: StoredEntry,
  body: unknown,
  { ids, cache }: OutboxContext,
): Failure | undefined {
  const address = edit?.createAt && ids.idOf(creates!) === undefined ? edit.createAt.url : url;
  const unknown = localIdsIn([address, body]).find((name) => ids.idOf(name) === undefined);
  item.awaitsId = !!unknown;
  if (!unknown) return undefined;
  const creation = cache.itemsFor(item.owner).find((other) => other.creates === unknown);
  const stop = (state: Failure['state'], why: string): Failure =>
    failure(state, {}, `It holds the local id ${unknown}, whose creation ${why}`);
  if (creation?.laneKey === item.laneKey) return stop('parked', 'cannot go before it');
  if (!creation && ids.isDiscarded(unknown)) return stop('parked', 'has been discarded');
  return stop('waiting', 'is still to come');
}

/** A body without the fields that hold its own local id, which is for the server to choose. */
export function withoutOwnId<T>(body: T, creates: string | undefined): T {
  if (!creates || !isFields(body)) return body;
  return mapFields([body], (key) => (body[key] === creates ? undefined : body[key])) as T;
}

/** The id of what a request has created. `record` is the answer's, where that needs unwrapping. */
export function createdId(
  response: HttpResponseBase,
  idField = 'id',
  record: unknown = bodyOf(response),
): ServerId | undefined {
  const candidates = [record, Object(record).data, Object(record)[0]];
  // CouchDB calls `_id` just `id` outside a document.
  const paths = [idField, idField.replace(/^_/, '')].map((name) => name.split('.'));
  const named = candidates
    .flatMap((candidate) => paths.map((path) => valueAt(candidate, path)))
    .find((id) => (typeof id === 'string' && id) || Number.isSafeInteger(id));
  if (named !== undefined) return named as ServerId;
  const [, last] = /(?:=eq\.|\/)([^/?#=]+)\/?$/.exec(response.headers.get('Location') ?? '') ?? [];
  if (last === undefined) return undefined;
  return Number.isSafeInteger(+last) && `${+last}` === last
    ? +last
    : new URLSearchParams(`id=${last}`).get('id')!;
}
