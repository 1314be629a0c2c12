/** The state of every `AsyncLocalStorage` at the moment of its making: Node's `AsyncResource`. */
export interface AsyncContext {
  runInAsyncScope<Args extends unknown[], T>(
    callback: (...args: Args) => T,
    thisArg: unknown,
    ...args: Args
  ): T;
}

export type AsyncContextClass = new (type: string) => AsyncContext;

interface NodeGlobals {
  process?: { getBuiltinModule?(name: string): { AsyncResource?: AsyncContextClass } | undefined };
}

/** `undefined` in a browser. It is looked up and not imported, so that bundlers leave it alone. */
export function findAsyncContextClass(): AsyncContextClass | undefined {
  return (globalThis as NodeGlobals).process?.getBuiltinModule?.('async_hooks')?.AsyncResource;
}

/** In Node: a function that runs a callback in the async context of this call. */
export function captureAsyncContext(): (<T>(callback: () => T) => T) | undefined {
  const AsyncContext = findAsyncContextClass();
  if (!AsyncContext) return undefined;
  const context = new AsyncContext('XQueue');
  return (callback) => context.runInAsyncScope(callback, undefined);
}
