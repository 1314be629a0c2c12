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
  const present = names.map((name) => name.toLowerCase());
  return {
    names: present,
    get(name) {
      const value = present.includes(name) ? read(name) : '';
      return value.length > LONGEST_HEADER ? '' : value.trim();
    },
  };
}
