// Three-way merging of JSON objects. An array or a text is one field, and a nested object has fields.
import { setOwn } from './set-own';

export type Fields = Readonly<Record<string, unknown>>;

/** What a user has done to a record: it was `base`, and they made it `mine`. */
export interface Change {
  readonly base: Fields;
  readonly mine: Fields;
}

export function isFields(value: unknown): value is Fields {
  if (typeof value !== 'object' || !value) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** `null` equals a missing field, since a merge patch cannot tell them apart. */
export function isSameJson(a: unknown, b: unknown): boolean {
  if ((a ?? null) === (b ?? null)) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, i) => isSameJson(item, b[i]));
  }
  if (!isFields(a) || !isFields(b)) return false;
  return keysOf(a, b).every((key) => a[key] === b[key] || isSameJson(own(a, key), own(b, key)));
}

export function isEmpty({ base, mine }: Change): boolean {
  return isSameJson(base, mine);
}

export function fieldOf(fields: unknown, key: string): unknown {
  return isFields(fields) ? own(fields, key) : undefined;
}

/** An object with what `valueOf` gives for each key of `objects`, except `undefined`. */
export function mapFields(objects: Fields[], valueOf: (key: string) => unknown): Fields {
  const fields = {};
  for (const key of keysOf(...objects)) put(fields, key, valueOf(key));
  return fields;
}

/** The path to each field that the change has changed. */
export function pathsOf({ base, mine }: Change): string[][] {
  const keys = keysOf(base, mine).filter((key) => base[key] !== mine[key]);
  return keys.flatMap((key) => {
    const [from, to] = [fieldOf(base, key), fieldOf(mine, key)];
    if (!isFields(from) || !isFields(to)) return isSameJson(from, to) ? [] : [[key]];
    return pathsOf({ base: from, mine: to }).map((path) => [key, ...path]);
  });
}

/** `target`, with what `source` has in each field that the change has changed. */
export function overlay({ base, mine }: Change, source: unknown, target: Fields): Fields {
  const fields = { ...target };
  for (const key of base === mine ? [] : keysOf(base, mine)) {
    if (base[key] === mine[key]) continue;
    const from = own(base, key);
    const to = own(mine, key);
    if (isSameJson(from, to)) continue;
    const [old, given] = [own(target, key), fieldOf(source, key)];
    const isNested = isFields(from) && isFields(to) && isFields(old);
    put(fields, key, isNested ? overlay({ base: from, mine: to }, given, old) : given);
  }
  return fields;
}

export function apply(change: Change, target: Fields): Fields {
  return overlay(change, change.mine, target);
}

/** One change that does what both do. In a field that both have changed, the later one wins. */
export function compose(earlier: Change, later: Change): Change {
  return {
    base: overlay(earlier, earlier.base, later.base),
    mine: apply(later, apply(earlier, later.base)),
  };
}

/**
 * The same change, as if it had been made after `own`, which has left the record as `result`. That
 * holds only for the fields in which it was made on what `own` had put there.
 */
export function follow(change: Change, own: Change, result: Fields): Change {
  const base = afterWrite(change.base, own, result);
  return { base, mine: afterWrite(apply(change, base), own, result) };
}

/** `fields`, with what the server has made of each value of `own` that they hold. */
export function afterWrite(fields: Fields, own: Change, result: unknown): Fields {
  return mapFields([fields, own.base, own.mine], (key) => {
    const [held, from, to] = [fields, own.base, own.mine].map((all) => fieldOf(all, key));
    if (isSameJson(from, to)) return held;
    if (isFields(held) && isFields(from) && isFields(to))
      return afterWrite(held, { base: from, mine: to }, fieldOf(result, key));
    return isSameJson(held, to) ? fieldOf(result, key) : held;
  });
}

/**
 * The same change, made on `theirs`. Its new base differs from `theirs` just in the fields that both
 * sides have changed, and to different values.
 */
export function rebase(change: Change, theirs: Fields): Change {
  return { base: contestedBase(change, theirs), mine: apply(change, theirs) };
}

/** What `later` changes of `earlier` without having seen it: from what it saw, to what was there. */
export function crossingOf(earlier: Change, later: Change): Change {
  const unseen = apply(earlier, later.base);
  return { base: contestedBase(later, unseen), mine: unseen };
}

/** Of changes made in turn: `theirs`, with each value that a later one has replaced unseen. */
export function withCrossed(changes: readonly Change[], theirs: Fields): Fields {
  const { mine } = changes.reduce(compose);
  let all = theirs;
  changes.reduce((earlier, later) => {
    const crossing = crossingOf(earlier, later);
    // A value that has come back in the end is not the one that was lost.
    const lost = { base: mine, mine: apply(crossing, mine) };
    all = yieldTo({ base: earlier.base, mine: apply(lost, earlier.base) }, all);
    return compose(earlier, later);
  });
  return all;
}

export function valueAt(fields: unknown, path: readonly string[]): unknown {
  return path.reduce(fieldOf, fields);
}

/** The paths of the fields that both sides have changed. */
export function conflictsOf(change: Change, theirs: Fields): string[][] {
  return pathsOf({ base: rebase(change, theirs).base, mine: theirs });
}

/** The merged record, with their value in each field that both sides have changed. */
export function yieldTo(change: Change, theirs: Fields): Fields {
  const { base, mine } = rebase(change, theirs);
  return apply({ base, mine: theirs }, mine);
}

function contestedBase(change: Change, theirs: Fields): Fields {
  return mapFields([theirs, change.base], (key) => {
    const [base, mine, their] = [change.base, change.mine, theirs].map((all) => fieldOf(all, key));
    if (isSameJson(base, mine) || isSameJson(mine, their)) return their;
    if (isFields(base) && isFields(mine) && isFields(their)) {
      return contestedBase({ base, mine }, their);
    }
    return isSameJson(base, their) || (isBlank(base) && isBlank(their)) ? their : base;
  });
}

/** A form shows these alike. */
export function isBlank(value: unknown): boolean {
  return (value ?? '') === '' || (Array.isArray(value) && !value.length);
}

function own(fields: Fields, key: string): unknown {
  return Object.hasOwn(fields, key) ? fields[key] : undefined;
}

function put(fields: Record<string, unknown>, key: string, value: unknown): void {
  if (value !== undefined) setOwn(fields, key, value);
  else delete fields[key];
}

/** Each key press goes through all of a form's fields several times, and most objects have the same. */
function keysOf(...objects: Fields[]): string[] {
  const [first, ...others] = objects.map(Object.keys);
  const isSame = (keys: string[]): boolean => keys.every((key, i) => key === first[i]);
  return others.every(isSame) ? first : [...new Set(first.concat(...others))];
}
