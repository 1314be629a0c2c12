// `localStorage`: the only storage that a page can still write as it goes away, and read at once. It may
// be missing, denied or full. `window` is for an app whose document is not the global one.

type Host = Pick<Window, 'localStorage'> | null;

/** The text under `key`, or `undefined` if there is none or storage is denied. */
export function readLocal(key: string, window: Host = globalThis): string | undefined {
  return attempt(() => window?.localStorage.getItem(key) ?? undefined);
}

/** The same, parsed. Text that is no JSON counts as none. */
export function readLocalJson(key: string, window?: Host): unknown {
  return attempt(() => JSON.parse(readLocal(key, window) ?? ''));
}

/** The rest of each key that starts with `prefix`. */
export function localKeysAfter(prefix: string): string[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
}

/** Stores `text`, or with `undefined` removes the key. Throws if storage is full or denied. */
export function writeLocal(key: string, text: string | undefined, window: Host = globalThis): void {
  if (text === undefined) window?.localStorage.removeItem(key);
  else window?.localStorage.setItem(key, text);
}

/** The same, but it gives `false` in place of throwing. */
export function tryWriteLocal(...args: Parameters<typeof writeLocal>): boolean {
  try {
    writeLocal(...args);
    return true;
  } catch {
    return false;
  }
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
