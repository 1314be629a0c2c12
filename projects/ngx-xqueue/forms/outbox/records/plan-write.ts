import {
  ɵapply,
  ɵisEmpty,
  ɵisSameJson,
  type ɵFields,
  type ɵMerge,
  type ɵOwnTest,
  ɵrebase,
  type ɵRecordEdit,
} from 'ngx-xqueue/forms/private';

/**
 * What an edit needs next, judged by its snapshot. Only `write` is safe on one that may be out of
 * date, since the server checks the version.
 */
export interface Plan {
  readonly step: 'write' | 'read' | 'done' | 'conflict' | 'missing';
  /** The edit, merged with the snapshot as far as that goes. */
  readonly edit: ɵRecordEdit;
}

export function planWrite(edit: ɵRecordEdit, isOwn: ɵOwnTest, merge: ɵMerge | undefined): Plan {
  const { snapshot, intent } = edit;
  if (!snapshot || snapshot.isVersionUnknown) return { step: 'read', edit };
  const theirs = snapshot.value;
  if (intent === 'remove') return { step: theirs ? 'write' : 'done', edit };
  if (!theirs) return { step: intent === 'create' ? 'write' : 'missing', edit };
  // So it is after an answer was lost.
  if (ɵisSameJson(ɵapply(edit, theirs), theirs)) return { step: 'done', edit };

  if (edit.needsOwnMerge && hasOtherSideChanged(edit, theirs)) {
    if (!merge) return { step: 'conflict', edit };
    const mine = merge(edit.base, edit.mine, theirs);
    if (mine) return planMerged({ ...edit, base: theirs, mine, isMerged: true });
  }
  const rebased = { ...edit, ...ɵrebase(edit, theirs, isOwn) };
  return ɵisSameJson(rebased.base, theirs)
    ? planMerged(rebased)
    : { step: 'conflict', edit: rebased };
}

function planMerged(edit: ɵRecordEdit): Plan {
  return { step: ɵisEmpty(edit) ? 'done' : 'write', edit };
}

function hasOtherSideChanged({ base, versionField }: ɵRecordEdit, theirs: ɵFields): boolean {
  const version = versionField === undefined ? {} : { [versionField]: undefined };
  return !ɵisSameJson({ ...base, ...version }, { ...theirs, ...version });
}
