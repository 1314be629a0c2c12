import { apply, type Fields, isEmpty, isSameJson, type OwnTest, rebase } from '../../values/change';
import type { Merge, RecordEdit } from './record-channel';

/**
 * What an edit needs next, judged by its snapshot. Only `write` is safe on one that may be out of
 * date, since the server checks the version.
 */
export interface Plan {
  readonly step: 'write' | 'read' | 'done' | 'conflict' | 'missing';
  /** The edit, merged with the snapshot as far as that goes. */
  readonly edit: RecordEdit;
}

export function planWrite(edit: RecordEdit, isOwn: OwnTest, merge: Merge | undefined): Plan {
  const { snapshot, intent } = edit;
  if (!snapshot || snapshot.isVersionUnknown) return { step: 'read', edit };
  const theirs = snapshot.value;
  if (intent === 'remove') return { step: theirs ? 'write' : 'done', edit };
  if (!theirs) return { step: intent === 'create' ? 'write' : 'missing', edit };
  // So it is after an answer was lost.
  if (isSameJson(apply(edit, theirs), theirs)) return { step: 'done', edit };

  if (edit.needsOwnMerge && hasOtherSideChanged(edit, theirs)) {
    if (!merge) return { step: 'conflict', edit };
    const mine = merge(edit.base, edit.mine, theirs);
    if (mine) return planMerged({ ...edit, base: theirs, mine, isMerged: true });
  }
  const rebased = { ...edit, ...rebase(edit, theirs, isOwn) };
  return isSameJson(rebased.base, theirs)
    ? planMerged(rebased)
    : { step: 'conflict', edit: rebased };
}

function planMerged(edit: RecordEdit): Plan {
  return { step: isEmpty(edit) ? 'done' : 'write', edit };
}

function hasOtherSideChanged({ base, versionField }: RecordEdit, theirs: Fields): boolean {
  const version = versionField === undefined ? {} : { [versionField]: undefined };
  return !isSameJson({ ...base, ...version }, { ...theirs, ...version });
}
