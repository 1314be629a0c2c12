import { onAbort } from '../../util/abort';
import type { FetchCall } from './capture-call';

/** Nothing tells when a body has been read, so its listener goes when the body is collected. */
let listeners: FinalizationRegistry<() => void> | undefined;

/**
 * Lets the caller's signal abort a body that is read after its job has ended. `AbortSignal.any`
 * would not do: Safari before 17.4 lacks it, and in Node it leaves something of each call with the
 * signal, and lets a timeout's signal be collected before it fires.
 */
export function abortBodyWith(
  call: FetchCall,
  response: Response,
  controller: AbortController,
): void {
  const { signal } = call;
  const { body } = response;
  if (!signal || body === null) return;
  if (signal.aborted) return controller.abort(signal.reason);
  listeners ??= new FinalizationRegistry((stopListening) => stopListening());
  // The listener holds the call, and so the Request that the signal may belong to.
  const stopListening = onAbort(signal, () => controller.abort(call.signal!.reason));
  listeners.register(typeof body === 'object' ? body : response, stopListening);
}
