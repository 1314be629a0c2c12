/**
 * Listens until the function that it gives is called. The option `signal` would not do: under zone.js,
 * jsdom refuses Node's signals.
 */
export function listenTo(
  target: EventTarget | null | undefined,
  type: string,
  listener: (event: Event) => void,
): () => void {
  target?.addEventListener(type, listener);
  return () => target?.removeEventListener(type, listener);
}
