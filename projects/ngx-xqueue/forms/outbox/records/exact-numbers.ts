// `JSON.parse` rounds an integer beyond 2^53, so a record that has one is also read as text.
import { isFields } from '../../values/change';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;

export function hasRoundedNumbers(data: unknown): boolean {
  return roundedIn(data, '').length > 0;
}

/** The digits for each such number of `sent`, in order. `text` is the JSON that gave `read`. */
export function digitsFor(sent: unknown, read: unknown, text: string): string[] {
  const all = (text.match(TOKEN) ?? []).filter((token) => isRounded(+token));
  const left = [...all];
  const byPath = new Map(roundedIn(read, '').map(([path, value]) => [path, take(left, value)]));
  return roundedIn(sent, '').map(([path, value]) => {
    const same = byPath.get(path);
    return same && +same === value ? same : (all.find((digits) => +digits === value) ?? `${value}`);
  });
}

/** JSON text, with these digits in the place of the numbers that they were rounded to. */
export function withDigits(text: string, digits: readonly string[]): string {
  const left = [...digits];
  return text.replace(TOKEN, (token) => (isRounded(+token) && take(left, +token)) || token);
}

function roundedIn(data: unknown, path: string): [path: string, value: number][] {
  if (!isFields(data) && !Array.isArray(data)) return isRounded(data) ? [[path, data]] : [];
  return Object.entries(data).flatMap(([key, value]) => roundedIn(value, `${path}/${key}`));
}

function isRounded(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
}

function take(digits: string[], value: number): string | undefined {
  const index = digits.findIndex((candidate) => +candidate === value);
  return index < 0 ? undefined : digits.splice(index, 1)[0];
}
