// What servers do to a value as they store it. A difference of this kind is nobody's edit.
import { fieldOf, type Fields, isBlank, isFields, isSameJson, mapFields } from './change';

const TIME = /^\d{4}-\d\d-\d\d/;
const NUMBER = /^-?\d+(?:\.(\d+))?$/;

/** `sent`, with what `stored` has wherever that is only a tidied form of it. */
export function tidy(sent: Fields, stored: unknown): Fields {
  return mapFields([sent], (key) => {
    const [from, to] = [sent[key], fieldOf(stored, key)];
    if (isTidied(from, to)) return to;
    return isFields(from) ? tidy(from, to) : from;
  });
}

/** Whether `stored` is `sent`, but trimmed, rounded, written another way, or dropped as empty. */
export function isTidied(sent: unknown, stored: unknown): boolean {
  if (isSameJson(sent, stored)) return true;
  if (Array.isArray(sent) && Array.isArray(stored))
    return sent.length === stored.length && sent.every((item, i) => isTidied(item, stored[i]));
  if (isFields(sent) && isFields(stored))
    return Object.keys({ ...sent, ...stored }).every((key) => isTidied(sent[key], stored[key]));
  const [a, b] = [sent, stored].map((value) =>
    typeof value === 'string' ? value.trim().replace(/\r\n/g, '\n') : value,
  );
  if (isBlank(a) || isBlank(b)) return isBlank(a) && isBlank(b);
  if (typeof a === 'object' || typeof b === 'object') return false;
  const [from, to] = [`${a}`, `${b}`];
  if (from === to) return true;
  if (TIME.test(from) && TIME.test(to)) return Math.abs(Date.parse(from) - Date.parse(to)) < 1000;
  const decimals = NUMBER.test(from) ? NUMBER.exec(to) : null;
  if (!decimals) return false;
  // It is cut off, or else rounded to the nearest.
  const steps = Math.abs(+to) < Math.abs(+from) ? 0.999 : 0.501;
  return Math.abs(+from - +to) < steps * 10 ** -(decimals[1]?.length ?? 0);
}
