import {
  apply,
  type Change,
  type Fields,
  follow,
  isEmpty,
  isSameJson,
  rebase,
} from '../../values/change';
import { tidy } from '../../values/tidied';
import type { Merge, RecordEdit, Snapshot } from './record-channel';

export const MISFIT =
  "The record has none of the form's fields. If the API wraps its answers, give injectRecord the option envelope, and if its names differ, toForm and toRecord";

/**
 * What an edit needs next, judged by its snapshot. Only `write` is safe on one that may be out of
 * date, and only if the server checks the version.
 */
export interface Plan {
  readonly step: 'write' | 'read' | 'done' | 'conflict' | 'missing' | 'misfit';
  /** The edit, merged with the snapshot as far as that goes. */
  readonly edit: RecordEdit;
}

/** If an earlier attempt `mayBeApplied`, a tidied form of the edit on the server is taken for that. */
export function planWrite(edit: RecordEdit, mayBeApplied: boolean, merge: Merge | undefined): Plan {
  const { snapshot, intent } = edit;
  if (!snapshot || snapshot.isVersionUnknown) return { step: 'read', edit };
  const theirs = snapshot.value;
  if (intent === 'remove') return { step: theirs ? 'write' : 'done', edit };
  if (!theirs) return { step: intent === 'create' ? 'write' : 'missing', edit };
  if (!fits(theirs, edit.mine)) return { step: 'misfit', edit };
  const wanted = apply(edit, theirs);
  if (isSameJson(wanted, theirs)) return { step: 'done', edit };
  if (mayBeApplied && hasOtherSideChanged(edit, theirs) && isSameJson(tidy(wanted, theirs), theirs))
    return { step: 'done', edit };

  if (edit.needsOwnMerge && hasOtherSideChanged(edit, theirs)) {
    if (!merge) return { step: 'conflict', edit };
    const mine = merge(edit.base, edit.mine, theirs);
    if (mine) return planMerged({ ...edit, base: theirs, mine, isMerged: true });
  }
  const rebased = { ...edit, ...rebase(edit, theirs) };
  return isSameJson(rebased.base, theirs)
    ? planMerged(rebased)
    : { step: 'conflict', edit: rebased };
}

/** Whether the record has any of these fields. One with only an id may have had its nulls dropped. */
export function fits(record: Fields, fields: Fields): boolean {
  const keys = Object.keys(record).filter((key) => !/^(_?id|_rev)$/i.test(key));
  return !keys.length || keys.some((key) => Object.hasOwn(fields, key));
}

/** A read after a write that was answered without the record shows what the server made of that write. */
export function lateAnswer(earlier: Snapshot | undefined, read: Snapshot): Change | undefined {
  if (!earlier?.isAssumed || !earlier.value || read.isAssumed || !read.value) return undefined;
  return { base: tidy(earlier.value, read.value), mine: earlier.value };
}

/** The edit, with a newer snapshot. */
export function withSnapshot(edit: RecordEdit, snapshot: Snapshot): RecordEdit {
  const own = lateAnswer(edit.snapshot, snapshot);
  return { ...edit, ...(own && follow(edit, own, own.base)), snapshot };
}

function planMerged(edit: RecordEdit): Plan {
  return { step: isEmpty(edit) ? 'done' : 'write', edit };
}

function hasOtherSideChanged({ base, versionField }: RecordEdit, theirs: Fields): boolean {
  const version = versionField === undefined ? {} : { [versionField]: undefined };
  return !isSameJson({ ...base, ...version }, { ...theirs, ...version });
}
