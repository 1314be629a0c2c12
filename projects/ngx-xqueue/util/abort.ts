const callbacksOf = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `callback` when `signal` aborts, and returns a function that stops listening. All callbacks
 * of a signal share one listener: `EventTarget` searches its listeners in linear time, and Node
 * warns about more than ten.
 */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = callbacksOf.get(signal) ?? new Set();
  if (!callbacks.size) {
    callbacksOf.set(signal, callbacks);
    signal.addEventListener('abort', notify);
  }
  callbacks.add(callback);
  return () => {
    if (callbacks.delete(callback) && !callbacks.size) signal.removeEventListener('abort', notify);
  };
}

function notify(this: AbortSignal): void {
  callbacksOf.get(this)?.forEach((callback) => callback());
}
