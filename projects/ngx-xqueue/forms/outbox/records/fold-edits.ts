import {
  type Change,
  compose,
  conflictsOf,
  crossingOf,
  isEmpty,
  overlay,
  yieldTo,
} from '../../values/change';
import type { StoredEntry } from '../storage/format';
import { withSnapshot } from './plan-write';
import { newerOf } from './record-board';

/**
 * One entry that does what two neighbours of a record's lane do, or `undefined` if they have to stay
 * apart. Nothing of the earlier is lost, so it may be another tab's.
 */
export function foldEntries(earlier: StoredEntry, later: StoredEntry): StoredEntry | undefined {
  if (!earlier.edit || !later.edit || earlier.edit.intent === 'remove') return undefined;
  // The newer reading may show what the server has made of a value that the other edit began from.
  const newest = newerOf(later.edit.snapshot, earlier.edit.snapshot);
  const [first, second] = [earlier.edit, later.edit].map((one) =>
    newest ? withSnapshot(one, newest) : one,
  );
  const { settles, intent } = second;
  const seen = second.seen?.includes(earlier.id) ? second.seen : undefined;
  const left = seen ? giveWay(first, { base: settles!, mine: second.base }) : first;
  const isOverruled = seen || intent === 'remove' || (earlier.refusal && !earlier.isConflict);
  // Two tabs have changed one field. The later edit will be in conflict with the earlier.
  if (!isOverruled && !isEmpty(crossingOf(left, second))) return undefined;
  const edit = {
    ...second,
    ...compose(left, second),
    // A choice that takes back the last edit is no change to those before that, and still stands.
    ...(seen && { mine: second.mine }),
    // Only the user's word brings back a record that an edit has found deleted.
    intent: intent === 'remove' || settles ? intent : first.intent,
    settles: settles ?? first.settles,
    seen,
  };
  const theirs = edit.snapshot?.value;
  const isContested = edit.intent !== 'remove' && !!theirs && conflictsOf(edit, theirs).length > 0;
  const staysInConflict = earlier.refusal && earlier.isConflict && isContested && !settles;
  const conflict = staysInConflict && { refusal: earlier.refusal, isConflict: true };
  return { ...later, edit, ...conflict, ...(earlier.hold && { hold: earlier.hold }) };
}

/** An edit, on the server's record, to which it yields except in the fields that are `kept`. */
function giveWay(edit: Change, kept: Change): Change {
  const theirs = kept.base;
  return {
    base: overlay(kept, edit.base, theirs),
    mine: overlay(kept, edit.mine, yieldTo(edit, theirs)),
  };
}
