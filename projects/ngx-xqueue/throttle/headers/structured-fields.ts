/** One member of a list or a dictionary. Values keep their quotes. */
export interface FieldMember {
  readonly name: string;
  readonly value: string | undefined;
  readonly parameters: Map<string, string>;
}

const ITEM = '"(?:[^"\\\\]|\\\\.)*"|[^\\s",;=]+';
const PART = `\\s*(${ITEM})(?:=(:[^:]*:|${ITEM}))?\\s*([,;]|$)`;

/**
 * Splits an RFC 9651 list or dictionary, as far as the `RateLimit` fields use them. Malformed text
 * has no members. A complete parser would add 2 kB to every app.
 */
export function parseMembers(text: string): FieldMember[] {
  const members: FieldMember[] = [];
  const part = new RegExp(PART, 'y');
  for (let separator = ','; separator;) {
    const found = part.exec(text);
    if (!found) return [];
    const [, name, value] = found;
    if (separator === ',') members.push({ name, value, parameters: new Map() });
    else members.at(-1)!.parameters.set(name, value);
    separator = found[3];
  }
  return members;
}
