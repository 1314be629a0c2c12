import { afterWrite, type Fields, overlay } from '../values/change';
import type { RecordHistory } from './device-edits';

/**
 * A list that arrives this long after a write may have been read before it. Later, a row that has the
 * old value is likelier to have been changed back by someone.
 */
const LONGEST_LOAD_MS = 5000;

/** A row that was loaded at this time, with the device's edits. `undefined` if it has been deleted. */
export function layEdits(
  row: Fields | undefined,
  history: RecordHistory,
  loadedAt: number,
): Fields | undefined {
  let edited = row;
  for (const { edit, snapshot } of history.saved) {
    const { at, value } = snapshot;
    if (at < loadedAt - LONGEST_LOAD_MS) continue;
    if (!value || !edited) edited = edit.intent === 'create' ? value : undefined;
    else if (at > loadedAt) edited = overlay(edit, value, edited);
    // Only where the row still has the value that the write has replaced.
    else edited = afterWrite(edited, { base: edit.mine, mine: edit.base }, value);
  }
  for (const edit of history.unsent) {
    if (edit.intent === 'remove') edited = undefined;
    else if (edited) edited = overlay(edit, edit.mine, edited);
    else if (edit.intent === 'create')
      edited = { ...edit.mine, [edit.idField ?? 'id']: history.localId };
  }
  return edited;
}
