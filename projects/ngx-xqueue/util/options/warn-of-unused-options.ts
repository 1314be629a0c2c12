import { warnOnce } from '../warn-once';
import { QUEUE_ONLY_NAMES, TASK_DEFAULT_NAMES, TASK_ONLY_NAMES } from './option-names';

/** The fields of the options that are objects. */
const FIELDS: Record<string, readonly string[]> = {
  rateLimit: ['limit', 'interval', 'burst', 'unit'],
  perLane: ['concurrency', 'rateLimit'],
  reserve: ['share', 'priority'],
  retry: ['retries', 'delay', 'when'],
};

/**
 * For development: warns of each option that is a near miss of an `accepted` one, or that the
 * library knows but does not read here. `where` completes "has no effect in". Other names pass.
 */
export function warnOfUnusedOptions(
  options: object,
  accepted: readonly string[],
  where: string,
  fields = FIELDS,
): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!accepted.includes(name)) {
      const remedy = remedyFor(name, accepted);
      if (remedy) warnOnce(`the option "${name}" has no effect in ${where}. ${remedy}`);
    } else if (Object.hasOwn(fields, name)) {
      for (const inner of [value].flat())
        warnOfUnusedOptions(Object(inner), fields[name], `the ${name} of ${where}`, fields);
    }
  }
}

function remedyFor(name: string, accepted: readonly string[]): string | undefined {
  if (TASK_ONLY_NAMES.includes(name)) return 'Give it to each task.';
  if (QUEUE_ONLY_NAMES.includes(name)) return 'Give it to the queue.';
  if (TASK_DEFAULT_NAMES.includes(name)) return 'Give it to the queue, or to each task.';
  if (name === 'burst' || name === 'unit') return 'It is a field of "rateLimit".';
  if (name === 'retries') return 'It is a field of "retry".';
  const meant = accepted.find((known) => isNearMiss(name.toLowerCase(), known.toLowerCase()));
  return meant && `Did you mean "${meant}"?`;
}

/** A short name is near too many words, so it has to begin alike and gets fewer edits. */
function isNearMiss(name: string, known: string): boolean {
  if (known.length < 6 && name[0] !== known[0]) return false;
  return isWithinEdits(name, known, known.length < 4 ? 0 : known.length < 8 ? 1 : 2);
}

/** An edit adds, drops or replaces a letter, or swaps two. */
function isWithinEdits(a: string, b: string, edits: number): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithinEdits(a.slice(1), b.slice(1), edits);
  if (!edits) return false;
  const rests = [
    [a.slice(1), b],
    [a, b.slice(1)],
    [a.slice(1), b.slice(1)],
    [a.slice(1, 2) + a.slice(0, 1) + a.slice(2), b],
  ];
  return rests.some(([left, right]) => isWithinEdits(left, right, edits - 1));
}
