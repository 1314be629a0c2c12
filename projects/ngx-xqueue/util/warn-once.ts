/** By `console.warn`, so that a spec which spies on it hears each warning anew. */
const warned = new WeakMap<object, Set<string>>();

/**
 * Logs a warning, unless one with the same `key` was logged. Call it only behind
 * `typeof ngDevMode === 'undefined' || ngDevMode`, which takes its text out of production builds.
 */
export function warnOnce(message: string, key = message): void {
  const keys = warned.get(console.warn) ?? new Set<string>();
  if (keys.has(key)) return;
  keys.add(key);
  warned.set(console.warn, keys);
  console.warn(`ngx-xqueue: ${message}`);
}
