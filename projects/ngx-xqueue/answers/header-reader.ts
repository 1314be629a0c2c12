/** A response's headers, whichever client received them. */
export interface HeaderReader {
  /** In lower case. */
  readonly names: readonly string[];
  /** A header's lines joined by commas, or `''` if it is missing or too long to trust. */
  get(name: string): string;
}

const LONGEST_HEADER = 8192;

/** `read` is asked only for `names`, since Angular's transfer cache warns about any other. */
export function createHeaderReader(
  names: readonly string[],
  read: (name: string) => string,
): HeaderReader {
  const spellings = new Map(names.map((name) => [name.toLowerCase(), name]));
  return {
    names: [...spellings.keys()],
    get(name) {
      const spelling = spellings.get(name);
      const value = spelling ? read(spelling) : '';
      return value.length > LONGEST_HEADER ? '' : value.trim();
    },
  };
}
