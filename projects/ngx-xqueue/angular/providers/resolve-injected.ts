/** The options themselves, or what their factory makes. Call it in an injection context. */
export function resolveInjected<T extends object>(options: T | (() => T)): T {
  return typeof options === 'function' ? options() : options;
}
